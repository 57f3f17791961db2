//! The eight BLAS and LAPACK routines that clarabel calls, on faer, so that no Fortran library is needed.
//!
//! The symbols are global, so each honours every argument form or refuses it aloud: LAPACK routines
//! through `info`, and BLAS routines by ending the process, as the reference `xerbla` does.
//!
//! Safety, for all of them: the pointers obey the reference documentation.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::too_many_arguments)]

use std::panic::{AssertUnwindSafe, catch_unwind};

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::dense;

type Int = *const i32;
type Flag = *const u8;

unsafe fn flag(pointer: Flag) -> u8 {
    (*pointer).to_ascii_uppercase()
}

/// The matrix, or `None` if its dimensions are illegal.
unsafe fn view<'a>(data: *const f64, rows: i32, columns: i32, stride: Int) -> Option<MatRef<'a, f64>> {
    let (m, n) = (usize::try_from(rows).ok()?, usize::try_from(columns).ok()?);
    let data = if m * n == 0 { std::ptr::dangling() } else { data };
    (*stride >= rows).then(|| MatRef::from_raw_parts(data, m, n, 1, *stride as isize))
}

unsafe fn view_mut<'a>(data: *mut f64, rows: i32, columns: i32, stride: Int) -> Option<MatMut<'a, f64>> {
    view(data, rows, columns, stride).map(|matrix| matrix.const_cast())
}

/// op(A), of the given shape.
unsafe fn operand<'a>(trans: Flag, data: *const f64, rows: i32, columns: i32, stride: Int) -> Option<MatRef<'a, f64>> {
    match flag(trans) {
        b'N' => view(data, rows, columns, stride),
        b'T' | b'C' => view(data, columns, rows, stride).map(MatRef::transpose),
        _ => None,
    }
}

/// The matrix, transposed if need be so that the named triangle is the lower one.
unsafe fn triangle<'a>(uplo: Flag, data: *mut f64, n: Int, stride: Int) -> Option<MatMut<'a, f64>> {
    let matrix = view_mut(data, *n, *n, stride)?;
    match flag(uplo) {
        b'L' => Some(matrix),
        b'U' => Some(matrix.transpose_mut()),
        _ => None,
    }
}

fn blas(name: &str, routine: impl FnOnce() -> Option<()>) {
    assert!(routine().is_some(), "{name}: an argument has an illegal value");
}

/// Sets `info`: −1 for a refused argument, and 1 if the factorisation failed.
unsafe fn lapack(info: *mut i32, routine: impl FnOnce() -> Option<i32>) {
    *info = catch_unwind(AssertUnwindSafe(routine)).map_or(1, |status| status.unwrap_or(-1));
}

/// Answers a query for the size of the workspace, which is not used.
unsafe fn is_query(work: *mut f64, length: Int) -> bool {
    *work = 1.0;
    *length == -1
}

fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(&mut result, Accum::Replace, a, b, 1.0, Par::Seq);
    result
}

/// c = α·value + β·c; as in the reference, a zero factor hides whatever it multiplies.
fn update(mut c: MatMut<'_, f64>, lower_only: bool, alpha: f64, beta: f64, value: impl Fn(usize, usize) -> f64) {
    let scaled = |factor: f64, x: f64| if factor == 0.0 { 0.0 } else { factor * x };
    for j in 0..c.ncols() {
        for i in if lower_only { j } else { 0 }..c.nrows() {
            c[(i, j)] = scaled(alpha, value(i, j)) + scaled(beta, c[(i, j)]);
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dgemm_(
    trans_a: Flag,
    trans_b: Flag,
    m: Int,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    b: *const f64,
    ldb: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    blas("dgemm", || {
        let ab = product(operand(trans_a, a, *m, *k, lda)?, operand(trans_b, b, *k, *n, ldb)?);
        view_mut(c, *m, *n, ldc).map(|c| update(c, false, *alpha, *beta, |i, j| ab[(i, j)]))
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyrk_(
    uplo: Flag,
    trans: Flag,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    dsyr2k_(uplo, trans, n, k, &(*alpha / 2.0), a, lda, a, lda, beta, c, ldc);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyr2k_(
    uplo: Flag,
    trans: Flag,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    b: *const f64,
    ldb: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    blas("dsyrk or dsyr2k", || {
        let ab = product(operand(trans, a, *n, *k, lda)?, operand(trans, b, *n, *k, ldb)?.transpose());
        triangle(uplo, c, n, ldc).map(|c| update(c, true, *alpha, *beta, |i, j| ab[(i, j)] + ab[(j, i)]))
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrf_(uplo: Flag, n: Int, a: *mut f64, lda: Int, info: *mut i32) {
    lapack(info, || {
        let a = triangle(uplo, a, n, lda)?;
        match dense::cholesky(a.as_ref()) {
            Ok(factor) => update(a, true, 1.0, 0.0, |i, j| factor[(i, j)]),
            Err(faer::linalg::solvers::LltError::NonPositivePivot { index }) => return Some(index as i32 + 1),
        }
        Some(0)
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrs_(
    uplo: Flag,
    n: Int,
    count: Int,
    a: *const f64,
    lda: Int,
    b: *mut f64,
    ldb: Int,
    info: *mut i32,
) {
    lapack(info, || {
        let (lower, mut b) = (triangle(uplo, a.cast_mut(), n, lda)?, view_mut(b, *n, *count, ldb)?);
        solve_lower_triangular_in_place(lower.as_ref(), b.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(lower.as_ref().transpose(), b, Par::Seq);
        Some(0)
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyevr_(
    job: Flag,
    range: Flag,
    uplo: Flag,
    n: Int,
    a: *mut f64,
    lda: Int,
    above: *const f64,
    up_to: *const f64,
    first: Int,
    last: Int,
    _tolerance: *const f64,
    found: *mut i32,
    values: *mut f64,
    vectors: *mut f64,
    ldz: Int,
    support: *mut i32,
    work: *mut f64,
    work_length: Int,
    integer_work: *mut i32,
    integer_length: Int,
    info: *mut i32,
) {
    lapack(info, || {
        let a = triangle(uplo, a, n, lda).filter(|_| b"NV".contains(&flag(job)) && b"AVI".contains(&flag(range)))?;
        *integer_work = 1;
        if is_query(work, work_length) || *integer_length == -1 {
            return Some(0);
        }
        let mut basis = (flag(job) == b'V').then(|| Mat::zeros(a.nrows(), a.nrows()));
        let Some(all) = dense::eigenvalues(a.as_ref(), basis.as_mut().map(Mat::as_mut)) else { return Some(1) };
        let wanted = |&k: &usize| match flag(range) {
            b'V' => *above < all[k] && all[k] <= *up_to,
            b'I' => (*first..=*last).contains(&(k as i32 + 1)),
            _ => true,
        };
        let chosen: Vec<_> = (0..all.len()).filter(wanted).collect();
        *found = chosen.len() as i32;
        chosen.iter().enumerate().for_each(|(j, &k)| *values.add(j) = all[k]);
        if let Some(basis) = basis {
            update(view_mut(vectors, *n, *found, ldz)?, false, 1.0, 0.0, |i, j| basis[(i, chosen[j])]);
            (0..chosen.len()).for_each(|j| support.add(2 * j).cast::<[i32; 2]>().write([1, *n]));
        }
        Some(0)
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dgesdd_(
    job: Flag,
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
    _integer_work: *mut i32,
    info: *mut i32,
) {
    dgesvd_(job, job, m, n, a, lda, values, u, ldu, vt, ldvt, work, work_length, info);
}

/// Refuses the job `O`, which would overwrite A with the vectors.
#[unsafe(no_mangle)]
unsafe extern "C" fn dgesvd_(
    job_u: Flag,
    job_vt: Flag,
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
) {
    lapack(info, || {
        let count = |job, full: i32| {
            [(b'A', full), (b'S', (*m).min(*n)), (b'N', 0)].into_iter().find(|form| form.0 == flag(job))
        };
        let (a, left, right) = (view(a, *m, *n, lda)?, count(job_u, *m)?.1, count(job_vt, *n)?.1);
        if is_query(work, work_length) {
            return Some(0);
        }
        let Some((all_u, all, all_v)) = dense::svd(a) else { return Some(1) };
        all.iter().enumerate().for_each(|(k, &value)| *values.add(k) = value);
        if left > 0 {
            update(view_mut(u, *m, left, ldu)?, false, 1.0, 0.0, |i, j| all_u[(i, j)]);
        }
        update(view_mut(vt, right, *n, ldvt)?, false, 1.0, 0.0, |i, j| all_v[(j, i)]);
        Some(0)
    });
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// [[4, 2], [2, 5]] in a buffer whose columns are three apart; NaN marks what must not be read.
    const UPPER: [f64; 6] = [4.0, f64::NAN, f64::NAN, 2.0, 5.0, f64::NAN];

    #[test]
    fn cholesky_reads_one_triangle_and_solves() {
        let (mut a, mut b, mut info) = (UPPER, [8.0, 12.0], 9);
        unsafe { dpotrf_(&b'u', &2, a.as_mut_ptr(), &3, &mut info) };
        assert_eq!((info, a[0], a[3], a[4]), (0, 2.0, 1.0, 2.0));
        unsafe { dpotrs_(&b'U', &2, &1, a.as_ptr(), &3, b.as_mut_ptr(), &2, &mut info) };
        assert_abs_diff_eq!(b[..], [1.0, 2.0], epsilon = 1e-14);
        unsafe { dpotrf_(&b'L', &2, [1.0, 2.0, 0.0, 1.0].as_mut_ptr(), &2, &mut info) };
        assert_eq!(info, 2);
    }

    #[test]
    fn products_transpose_and_ignore_the_old_value_when_beta_is_zero() {
        let (a, mut c) = ([1.0, 2.0, 3.0, 4.0], [f64::NAN; 4]);
        unsafe { dgemm_(&b'T', &b'N', &2, &2, &2, &1.0, a.as_ptr(), &2, a.as_ptr(), &2, &0.0, c.as_mut_ptr(), &2) };
        assert_eq!(c, [5.0, 11.0, 11.0, 25.0]);
        unsafe { dsyrk_(&b'U', &b'N', &2, &2, &1.0, a.as_ptr(), &2, &2.0, c.as_mut_ptr(), &2) };
        assert_eq!(c, [20.0, 11.0, 36.0, 70.0]);
    }

    #[test]
    fn an_eigenvalue_range_is_honoured_and_an_overwriting_svd_is_refused() {
        let (mut a, mut w, mut z, mut support) = (UPPER, [0.0; 2], [0.0; 4], [0; 4]);
        let (mut found, mut info, a, w_out, z_out) = (0, 9, a.as_mut_ptr(), w.as_mut_ptr(), z.as_mut_ptr());
        unsafe {
            dsyevr_(
                &b'V',
                &b'I',
                &b'U',
                &2,
                a,
                &3,
                &0.0,
                &0.0,
                &2,
                &2,
                &0.0,
                &mut found,
                w_out,
                z_out,
                &2,
                support.as_mut_ptr(),
                &mut 0.0,
                &1,
                &mut 0,
                &1,
                &mut info,
            );
        }
        assert_eq!((found, info), (1, 0));
        assert_abs_diff_eq!(w[0], (9.0 + 17f64.sqrt()) / 2.0, epsilon = 1e-13);
        assert_abs_diff_eq!(4.0 * z[0] + 2.0 * z[1], w[0] * z[0], epsilon = 1e-13);
        unsafe { dgesdd_(&b'O', &2, &2, a, &3, w_out, z_out, &2, z_out, &2, &mut 0.0, &1, &mut 0, &mut info) };
        assert_eq!(info, -1);
    }
}
