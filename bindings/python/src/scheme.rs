//! Arguments that are a code or a 5G transmission.

use pyo3::prelude::*;
use softpolar::scheme::Scheme;

use crate::code::Code;
use crate::nr::Transmission;

pub fn to_scheme(object: &Bound<'_, PyAny>) -> PyResult<Scheme> {
    Ok(match object.cast::<Code>() {
        Ok(code) => Scheme::Plain(code.get().0.clone()),
        Err(_) => Scheme::Nr(object.cast::<Transmission>()?.get().0),
    })
}
