//! A program that links OpenBLAS beside soscert's default features keeps its own LAPACK.

#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;

use std::ffi::{c_char, c_void};

use approx::assert_abs_diff_eq;

type Int = *const i32;

#[link(name = "openblas")]
unsafe extern "C" {
    fn dgesvd_(
        job_u: *const u8,
        job_vt: *const u8,
        m: Int,
        n: Int,
        a: *mut f64,
        lda: Int,
        values: *mut f64,
        u: *mut f64,
        ldu: Int,
        vt: *mut f64,
        ldvt: Int,
        work: *mut f64,
        work_length: Int,
        info: *mut i32,
    );
    fn dposv_(uplo: *const u8, n: Int, count: Int, a: *mut f64, lda: Int, b: *mut f64, ldb: Int, info: *mut i32);
}

unsafe extern "C" {
    fn dlsym(handle: *mut c_void, symbol: *const c_char) -> *mut c_void;
}

#[test]
fn the_hosts_lapack_calls_its_own_routines() {
    common::proved("x^4 + y^4 + x*y + 1", soscert::Method::Sdp);
    // A shared library finds a symbol first in the program, and only then in the libraries after it.
    let [anywhere, after_the_program] = [0, usize::MAX].map(std::ptr::without_provenance_mut);
    for name in [c"dgemm_", c"dsyrk_", c"dsyr2k_", c"dpotrf_", c"dpotrs_", c"dsyevr_", c"dgesdd_", c"dgesvd_"] {
        let [found, openblas] = [anywhere, after_the_program].map(|handle| unsafe { dlsym(handle, name.as_ptr()) });
        assert!(!found.is_null() && found == openblas, "{name:?}");
    }
    let (mut a, mut b, mut info) = ([4.0, 2.0, 2.0, 5.0], [8.0, 12.0], 9);
    unsafe { dposv_(&b'L', &2, &1, a.as_mut_ptr(), &2, b.as_mut_ptr(), &2, &mut info) };
    assert_eq!(info, 0);
    assert_abs_diff_eq!(b[..], [1.0, 2.0], epsilon = 1e-14);
}

#[test]
fn the_hosts_own_svd_of_a_tall_matrix_fits_in_memory() {
    // Column j holds j + 1 in every tenth row, so the columns are orthogonal, of lengths 100·(j + 1).
    let (m, n) = (100_000, 10);
    let entry = |k: i32| if k % m % n == k / m { f64::from(k / m + 1) } else { 0.0 };
    let mut a: Vec<_> = (0..m * n).map(entry).collect();
    let (mut values, mut u, mut vt, mut work, mut info) = ([0.0; 10], a.clone(), [0.0; 100], a.clone(), 9);
    let [a, s, u, vt, work] = [&mut a[..], &mut values, &mut u, &mut vt, &mut work].map(<[f64]>::as_mut_ptr);
    unsafe { dgesvd_(&b'S', &b'S', &m, &n, a, &m, s, u, &m, vt, &n, work, &(m * n), &mut info) };
    assert_eq!(info, 0);
    assert_abs_diff_eq!(values[..], std::array::from_fn::<_, 10, _>(|k| 100.0 * (10 - k) as f64), epsilon = 1e-8);
}
