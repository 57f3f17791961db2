//! `fractions.Fraction` in both directions. Integers cross in hexadecimal, as Python limits the length of decimals.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyType};
use soscert::rug::{Integer, Rational};

use crate::error::bad_input;

pub struct Fraction(pub Rational);

impl<'py> IntoPyObject<'py> for Fraction {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let integer = |n: &Integer| py.get_type::<PyInt>().call1((n.to_string_radix(16), 16));
        FRACTION.import(py, "fractions", "Fraction")?.call1((integer(self.0.numer())?, integer(self.0.denom())?))
    }
}

impl<'py> FromPyObject<'_, 'py> for Fraction {
    type Error = PyErr;

    fn extract(number: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let digits = |part| number.getattr(part)?.call_method1("__format__", ("x",))?.extract::<String>();
        let text = format!("{}/{}", digits("numerator")?, digits("denominator")?);
        Ok(Self(Rational::from_str_radix(&text, 16).map_err(|_| bad_input("this is not a fraction"))?))
    }
}
