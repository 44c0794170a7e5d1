//! Arguments that are a code, an iterated code or a 5G transmission.

use pyo3::prelude::*;
use softpolar::scheme::Scheme;

use crate::code::Code;
use crate::iterated::IteratedCode;
use crate::nr::Transmission;

pub fn to_scheme(object: &Bound<'_, PyAny>) -> PyResult<Scheme> {
    if let Ok(code) = object.cast::<IteratedCode>() {
        return Ok(Scheme::Iterated(code.get().0.clone()));
    }
    Ok(match object.cast::<Code>() {
        Ok(code) => Scheme::Plain(code.get().0.clone()),
        Err(_) => Scheme::Nr(object.cast::<Transmission>()?.get().0),
    })
}
