//! Operators on owned values.

/// Implements a binary operator for owned operands from its form on two references.
macro_rules! forward_operators {
    ($type:ty: $($trait:ident $method:ident),*) => {$(
        impl std::ops::$trait for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type { std::ops::$trait::$method(&self, &other) }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type { std::ops::$trait::$method(&self, other) }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type { std::ops::$trait::$method(self, &other) }
        }
    )*};
}
pub(crate) use forward_operators;
