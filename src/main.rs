//! The `soscert` command.

mod allocator;
mod cli;

fn main() -> std::process::ExitCode {
    allocator::share_with_gmp();
    cli::main()
}
