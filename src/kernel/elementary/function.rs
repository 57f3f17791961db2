//! The functions that the kernel knows. The reader writes `tan`, `acos` and `tanh` with these.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The constant π.
    Pi,
    Exp,
    /// Defined above zero.
    Log,
    Sin,
    Cos,
    /// Defined from −1 to 1.
    Asin,
    Atan,
    Sinh,
    Cosh,
    Asinh,
    Erf,
    /// The root of this index, defined from zero up.
    Root(u32),
}
