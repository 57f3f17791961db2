//! The cells of a table.

pub fn header(columns: &str) {
    println!("| {columns} |\n|{}", " --- |".repeat(columns.split('|').count()));
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.0} µs", seconds * 1e6),
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// A peer's time, and how many times ours that is.
pub fn beside(peer: Option<f64>, ours: f64) -> String {
    peer.map_or("- | -".into(), |peer| format!("{} | {:.1}", time(peer), peer / ours))
}

pub fn geometric_mean(ratios: &[f64]) {
    if !ratios.is_empty() {
        println!(
            "\nGeometric mean of the ratios: {:.2}",
            (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
        );
    }
}
