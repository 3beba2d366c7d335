//! SQLite or PostgreSQL, behind calls that block, and that give up on a database that is silent.

mod copy;
mod dialect;
mod error;
mod location;
mod row;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyPool, AssertSqlSafe, Executor};
use tokio::runtime::Handle;
use tokio::time::timeout;

use crate::failure::Failure;
use dialect::Dialect;
pub use error::DatabaseError;
pub use location::Location;
pub(crate) use row::values;
pub use row::{Row, Value};

/// Each is applied once, in this order. One that has been released never changes.
const MIGRATIONS: &[&str] = &[
    include_str!("migrations/1.sql"),
    include_str!("migrations/2.sql"),
    include_str!("migrations/3.sql"),
];

const CONNECT_TIME: Duration = Duration::from_secs(5);
const STATEMENT_TIME: Duration = Duration::from_secs(20);
const POSTGRES_CONNECTIONS: u32 = 8;

pub struct Database {
    pool: AnyPool,
    dialect: Dialect,
    runtime: Handle,
    is_migrated: AtomicBool,
}

impl Database {
    /// Connects only when it is first used, so that a server can start while it is down.
    pub fn new(location: &Location, runtime: &Handle) -> Result<Self, Failure> {
        let unusable = |cause: &dyn std::fmt::Display| {
            Failure::new(format_args!("cannot use {location}: {cause}"))
                .with_code("database_unavailable")
        };
        let (dialect, connections) = match location {
            // It has one writer at a time, and a queue is fairer to them than its own retries.
            Location::Sqlite(_) => (Dialect::Sqlite, 1),
            Location::Postgres(_) => (Dialect::Postgres, POSTGRES_CONNECTIONS),
        };
        let url = location.prepare().map_err(|cause| unusable(&cause))?;
        sqlx::any::install_default_drivers();
        let _context = runtime.enter();
        let pool = AnyPoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(CONNECT_TIME)
            .after_connect(move |connection, _| {
                let set_up = sqlx::raw_sql(AssertSqlSafe(dialect.spell_out("{set_up}")));
                Box::pin(async move { connection.execute(set_up).await.map(drop) })
            })
            .connect_lazy(&url)
            .map_err(|cause| unusable(&cause))?;
        Ok(Self { pool, dialect, runtime: runtime.clone(), is_migrated: false.into() })
    }

    /// Runs one statement by itself.
    pub fn query(&self, sql: &str, values: Vec<Value>) -> Result<Vec<Row>, DatabaseError> {
        self.session()?.query(sql, values)
    }

    /// Commits what `work` does, or else none of it. SQLite has only the one connection, so `work`
    /// must not turn to the database itself.
    pub fn transaction<T, E: From<DatabaseError>>(
        &self,
        work: impl FnOnce(&mut Session<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.session()?.transaction(work)
    }

    /// Empties SQLite's journal, which would keep copies of what has been deleted.
    pub fn checkpoint(&self) -> Result<(), DatabaseError> {
        self.session()?.script("{checkpoint}")
    }

    /// Leaves a SQLite database as one file, with no journal beside it.
    pub fn close(&self) {
        let _ = self.runtime.block_on(async { timeout(CONNECT_TIME, self.pool.close()).await });
    }

    fn session(&self) -> Result<Session<'_>, DatabaseError> {
        let connection = Some(self.runtime.block_on(self.pool.acquire())?);
        let mut session = Session { database: self, connection, is_in_transaction: false };
        if !self.is_migrated.load(Ordering::SeqCst) {
            session.transaction(migrate)?;
            self.is_migrated.store(true, Ordering::SeqCst);
        }
        Ok(session)
    }
}

fn migrate(session: &mut Session<'_>) -> Result<(), DatabaseError> {
    session.script("{lock_schema}")?;
    session.script("CREATE TABLE IF NOT EXISTS migrations (number BIGINT PRIMARY KEY)")?;
    let applied = session.query("SELECT number FROM migrations", values![])?.len();
    for (script, number) in MIGRATIONS.get(applied..).ok_or(DatabaseError::Newer)?.iter().zip(1..) {
        session.script(script)?;
        session.query("INSERT INTO migrations VALUES ($1)", values![applied + number])?;
    }
    Ok(())
}

/// One connection. Statements are made of the program's own words, and all else is bound as a value.
pub struct Session<'a> {
    database: &'a Database,
    /// `None` once it has failed to answer.
    connection: Option<PoolConnection<Any>>,
    is_in_transaction: bool,
}

impl Session<'_> {
    pub fn query(&mut self, sql: &str, values: Vec<Value>) -> Result<Vec<Row>, DatabaseError> {
        let query = sqlx::query(AssertSqlSafe(self.database.dialect.spell_out(sql)));
        let query = values.into_iter().fold(query, |query, value| match value {
            Value::Number(number) => query.bind(number),
            Value::Text(text) => query.bind(text),
            Value::Bytes(bytes) => query.bind(bytes),
        });
        let mut connection = self.connection.take().ok_or(DatabaseError::Silent)?;
        let answer = async { timeout(STATEMENT_TIME, connection.fetch_all(query)).await };
        let answer = self.database.runtime.block_on(answer).ok();
        Ok(self.keep(connection, answer)?.into_iter().map(Row).collect())
    }

    fn script(&mut self, sql: &str) -> Result<(), DatabaseError> {
        let script = sqlx::raw_sql(AssertSqlSafe(self.database.dialect.spell_out(sql)));
        let mut connection = self.connection.take().ok_or(DatabaseError::Silent)?;
        let answer = async { timeout(STATEMENT_TIME, connection.execute(script)).await };
        let answer = self.database.runtime.block_on(answer).ok();
        self.keep(connection, answer).map(drop)
    }

    /// Keeps a connection that has answered, and closes one that has not.
    fn keep<T>(
        &mut self,
        connection: PoolConnection<Any>,
        answer: Option<sqlx::Result<T>>,
    ) -> Result<T, DatabaseError> {
        let Some(answer) = answer else {
            let _context = self.database.runtime.enter();
            drop(connection.detach());
            return Err(DatabaseError::Silent);
        };
        self.connection = Some(connection);
        Ok(answer?)
    }

    fn transaction<T, E: From<DatabaseError>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.is_in_transaction = true;
        self.script("{begin}")?;
        let result = work(self);
        match self.script(if result.is_ok() { "COMMIT" } else { "ROLLBACK" }) {
            Ok(()) => self.is_in_transaction = false,
            Err(error) if result.is_ok() => return Err(error.into()),
            Err(_) => {}
        }
        result
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        let _context = self.database.runtime.enter();
        // Closing it is the one sure way to end a transaction that has gone wrong.
        if let Some(connection) = self.connection.take().filter(|_| self.is_in_transaction) {
            drop(connection.detach());
        }
    }
}
