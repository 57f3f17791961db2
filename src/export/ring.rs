//! An identity in Lean's notation, as data for the checker. `grind` expands it inside Lean's kernel, which soon takes longer
//! than the checker's one evaluation.

use rug::{Integer, Rational};

use crate::poly::Poly;

/// Around this much work, `grind` takes as long as the checker's own soundness proof.
const MOST_WORK_FOR_GRIND: usize = 50_000;

/// A subterm as data, and expanded. The expansion is dropped once the work is known to be too much.
struct Part {
    data: String,
    value: Poly,
}

struct Reader<'a> {
    rest: &'a str,
    variables: &'a [String],
    /// Steps through sorted lists of terms, which is how `grind` multiplies.
    work: usize,
}

/// The data of both sides, if the identity is a long one.
pub fn long_identity(statement: &str, variables: &[String]) -> Option<[String; 2]> {
    let mut reader = Reader { rest: statement, variables, work: 0 };
    let left = reader.sum()?;
    reader.expect("=")?;
    let right = reader.sum()?;
    (reader.rest.is_empty() && reader.is_long()).then_some([left.data, right.data])
}

impl<'a> Reader<'a> {
    fn is_long(&self) -> bool {
        self.work > MOST_WORK_FOR_GRIND
    }

    fn eat(&mut self, token: &str) -> bool {
        self.expect(token).is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(token)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let word;
        (word, self.rest) =
            text.split_at(text.find(|c: char| c.is_whitespace() || "()^".contains(c)).unwrap_or(text.len()));
        word
    }

    fn times(&mut self, a: &Poly, b: &Poly) -> Poly {
        let product = if self.is_long() { Poly::default() } else { a * b };
        self.work += a.len() * b.len() * product.len();
        product
    }

    fn sum(&mut self) -> Option<Part> {
        let Part { mut data, mut value } = self.product()?;
        while let Some((_, constructor, sign)) =
            [("+", "Add", 1), ("-", "Sub", -1)].into_iter().find(|each| self.eat(each.0))
        {
            let next = self.product()?;
            data = format!("(.{constructor} {data} {})", next.data);
            value = value + next.value.scaled(&sign.into());
        }
        Some(Part { data, value })
    }

    fn product(&mut self) -> Option<Part> {
        let Part { mut data, mut value } = self.factor()?;
        loop {
            if self.eat("*") {
                let next = self.factor()?;
                (data, value) = (format!("(.Mul {data} {})", next.data), self.times(&value, &next.value));
            } else if self.eat("/") {
                let divisor = self.numeral().filter(|divisor| *divisor != 0)?;
                data = format!("(.Frac {data} (nat_lit {divisor}))");
                value = value.scaled(&Rational::from(divisor).recip());
            } else {
                return Some(Part { data, value });
            }
        }
    }

    fn factor(&mut self) -> Option<Part> {
        if self.eat("-") {
            let Part { data, value } = self.factor()?;
            return Some(Part { data: format!("(.Opp {data})"), value: -value });
        }
        let base = stacker::maybe_grow(1 << 17, 1 << 22, || self.atom())?;
        if !self.eat("^") {
            return Some(base);
        }
        let exponent: u32 = self.word().parse().ok()?;
        let value = (0..exponent).fold(Poly::constant(1), |power, _| self.times(&power, &base.value));
        Some(Part { data: format!("(.Pow {} (nat_lit {exponent}))", base.data), value })
    }

    fn numeral(&mut self) -> Option<Integer> {
        let text = self.rest.trim_start().strip_prefix('(')?;
        let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        self.rest = rest.strip_prefix(" : K')")?;
        digits.parse().ok()
    }

    fn atom(&mut self) -> Option<Part> {
        if let Some(number) = self.numeral() {
            return Some(Part { data: format!("(.Num (nat_lit {number}))"), value: Poly::constant(number) });
        }
        if self.eat("(") {
            let inner = self.sum()?;
            self.expect(")")?;
            return Some(inner);
        }
        let name = self.word();
        let index = self.variables.iter().position(|variable| variable == name)?;
        Some(Part { data: format!("(.Var (nat_lit {index}))"), value: Poly::variable(index) })
    }
}
