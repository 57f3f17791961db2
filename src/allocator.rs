//! The command's allocator. Certificates are made of many short integers, so allocation is a fifth of the
//! work; the library leaves this choice to its caller.

use std::ffi::c_void;

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// GMP cannot recover from a failed allocation.
fn checked(block: *mut c_void) -> *mut c_void {
    if block.is_null() {
        eprintln!("error: out of memory");
        std::process::exit(2);
    }
    block
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: any size is valid.
    checked(unsafe { mi_malloc(size) })
}

unsafe extern "C" fn reallocate(block: *mut c_void, _: usize, size: usize) -> *mut c_void {
    // SAFETY: GMP passes only blocks from `allocate`.
    checked(unsafe { mi_realloc(block, size) })
}

unsafe extern "C" fn free(block: *mut c_void, _: usize) {
    // SAFETY: as above.
    unsafe { mi_free(block) }
}

/// Must run before any number is made.
pub fn share_with_gmp() {
    // SAFETY: `main` calls this first, so GMP holds no block from another allocator.
    unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), Some(free)) }
}
