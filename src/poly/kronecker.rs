//! Kronecker substitution: a product of polynomials as one product of integers.

use rug::Integer;
use rug::integer::Order;

/// Packing pays once the schoolbook method needs this many products per coefficient of the result.
pub const BREAK_EVEN: usize = 8;

pub fn multiply(a: &[Integer], b: &[Integer]) -> Vec<Integer> {
    let bits = |p: &[Integer]| p.iter().map(|c| c.significant_bits() as usize).max().unwrap_or(0);
    let carries = a.len().min(b.len()).ilog2() as usize + 1;
    let words = (bits(a) + bits(b) + carries + 1).div_ceil(64);
    let packed = pack(a, words);
    let product = if std::ptr::eq(a, b) { packed.square() } else { packed * pack(b, words) };
    unpack(&product, words, a.len() + b.len() - 1)
}

/// The value at 2^(64·words).
fn pack(p: &[Integer], words: usize) -> Integer {
    let part = |negative: bool| {
        let mut digits = vec![0u64; p.len() * words];
        for (c, slot) in p.iter().zip(digits.chunks_mut(words)) {
            if c.is_negative() == negative {
                c.write_digits(slot, Order::Lsf);
            }
        }
        Integer::from_digits(&digits, Order::Lsf)
    };
    part(false) - part(true)
}

/// The balanced digits in base 2^(64·words).
fn unpack(value: &Integer, words: usize, length: usize) -> Vec<Integer> {
    let mut digits = vec![0u64; length * words];
    value.write_digits(&mut digits, Order::Lsf);
    let base = Integer::from(1) << (64 * words);
    let mut borrowed = false;
    let digit = |slot: &[u64]| {
        let mut c = Integer::with_capacity(64 * (words + 2));
        c.assign_digits(slot, Order::Lsf);
        c += u32::from(borrowed);
        borrowed = slot[words - 1] >> 63 == 1;
        if borrowed {
            c -= &base;
        }
        if value.is_negative() { -c } else { c }
    };
    digits.chunks(words).map(digit).collect()
}
