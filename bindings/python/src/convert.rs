//! Errors on their way to Python, and settings on their way from it.

use std::str::FromStr;

use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use softpolar::by_name::{Setter, Table, find};
use softpolar::{Error, sim};

/// Turns the library's errors into exceptions.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error {
            Error::Threads(_) => PyRuntimeError::new_err(error.to_string()),
            _ => PyValueError::new_err(error.to_string()),
        })
    }
}

impl<T> OrRaise<T> for Result<T, sim::Error> {
    fn or_raise(self) -> PyResult<T> {
        self.or_else(|error| match &error {
            sim::Error::Codec(cause) => Err(cause.clone()).or_raise(),
            sim::Error::Io { cause, .. } => {
                Err(std::io::Error::new(cause.kind(), error.to_string()).into())
            }
            _ => Err(PyValueError::new_err(error.to_string())),
        })
    }
}

/// Reads a name in the spelling of the command line.
pub fn named<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse::<T>().or_raise()
}

/// Reads a name, if one is given.
pub fn parse<T: FromStr<Err = Error>>(name: Option<&str>) -> PyResult<Option<T>> {
    name.map(named).transpose()
}

/// Sets the option of this `name` in a `table`.
pub fn set_by_name<T>(
    table: Table<T>,
    target: T,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<T> {
    let wrong = |kind: &str| PyTypeError::new_err(format!("{name} must be {kind}, not {value:?}"));
    Ok(match find(table, "option", name).or_raise()? {
        Setter::Name(set) => {
            set(target, value.extract().map_err(|_| wrong("a str"))?).or_raise()?
        }
        Setter::Flag(set) => set(target, value.extract().map_err(|_| wrong("True or False"))?),
        Setter::Count(set) => set(target, value.extract().map_err(|_| wrong("a whole number"))?),
        Setter::Number(set) => set(target, value.extract().map_err(|_| wrong("a number"))?),
        Setter::Counts(set) => set(target, value.extract().map_err(|_| wrong("whole numbers"))?),
        Setter::Numbers(set) => set(target, value.extract().map_err(|_| wrong("numbers"))?),
    })
}

/// Lets a builder keep its own default where Python passes `None`.
pub trait With: Sized {
    fn with<T>(self, set: impl FnOnce(Self, T) -> Self, value: Option<T>) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<Builder> With for Builder {}
