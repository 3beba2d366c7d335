//! What goes into a statement and what comes out. Both databases have numbers, text and bytes.

use sqlx::any::AnyRow;
use sqlx::{Column, Row as _};

use super::error::DatabaseError;

pub enum Value {
    Number(i64),
    Text(String),
    Bytes(Vec<u8>),
}

/// The values of `$1`, `$2` and so on.
macro_rules! values {
    ($($value:expr),* $(,)?) => { vec![$($crate::server::database::Value::from($value)),*] };
}
pub(crate) use values;

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count.try_into().unwrap_or(i64::MAX))
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Number(flag.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

pub struct Row(pub(super) AnyRow);

impl Row {
    pub fn number(&self, column: &str) -> Result<i64, DatabaseError> {
        Ok(self.0.try_get(column)?)
    }

    pub fn count(&self, column: &str) -> Result<usize, DatabaseError> {
        self.number(column)?.try_into().map_err(|_| DatabaseError::Damaged(column.into()))
    }

    pub fn flag(&self, column: &str) -> Result<bool, DatabaseError> {
        Ok(self.number(column)? != 0)
    }

    pub fn text(&self, column: &str) -> Result<String, DatabaseError> {
        Ok(self.0.try_get(column)?)
    }

    pub fn bytes(&self, column: &str) -> Result<Vec<u8>, DatabaseError> {
        Ok(self.0.try_get(column)?)
    }

    pub fn json(&self, column: &str) -> Result<serde_json::Value, DatabaseError> {
        serde_json::from_str(&self.text(column)?).map_err(|_| DatabaseError::Damaged(column.into()))
    }

    /// Every column, by its name.
    pub(super) fn columns(&self) -> Result<Vec<(&str, Value)>, DatabaseError> {
        let value = |name| {
            let number = self.number(name).map(Value::Number);
            number
                .or_else(|_| self.text(name).map(Value::Text))
                .or_else(|_| self.bytes(name).map(Value::Bytes))
        };
        self.0.columns().iter().map(|column| Ok((column.name(), value(column.name())?))).collect()
    }
}
