//! Why the database did not do as it was asked.

use crate::failure::Failure;

#[derive(Debug, thiserror::Error)]
pub enum DatabaseError {
    #[error(transparent)]
    Sql(sqlx::Error),
    #[error("it does not answer")]
    Silent,
    #[error("it was made by a later version of Faxwright")]
    Newer,
    #[error("a record in it is damaged: {0}")]
    Damaged(String),
}

impl DatabaseError {
    /// Whether waiting may mend it, as against wrong settings or a wrong file.
    pub fn is_temporary(&self) -> bool {
        match self {
            Self::Silent | Self::Sql(sqlx::Error::Io(_)) => true,
            Self::Sql(sqlx::Error::Database(error)) => match error.code() {
                // PostgreSQL's classes for the connection, for resources and for a shutdown.
                Some(state) if state.len() == 5 => {
                    ["08", "53", "57"].iter().any(|class| state.starts_with(class))
                }
                // SQLite's BUSY, IOERR and FULL, in the low byte.
                Some(code) => {
                    code.parse().is_ok_and(|code: u32| matches!(code & 0xFF, 5 | 10 | 13))
                }
                None => false,
            },
            _ => false,
        }
    }

    pub fn is_duplicate(&self) -> bool {
        matches!(self, Self::Sql(sqlx::Error::Database(error)) if error.is_unique_violation())
    }
}

impl From<sqlx::Error> for DatabaseError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::PoolTimedOut => Self::Silent,
            error => Self::Sql(error),
        }
    }
}

impl From<DatabaseError> for Failure {
    fn from(error: DatabaseError) -> Self {
        let message = format!("cannot use the database: {error}");
        if error.is_temporary() { Self::try_again(message) } else { Self::new(message) }
            .with_code("database_unavailable")
    }
}
