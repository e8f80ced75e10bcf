//! Moves the write-ahead log into the database without holding up commits.
//!
//! SQLite's own checkpoints stop the writer for as long as the disk takes to flush the whole log. Here a second
//! connection does nearly all of that, and the writer only the little that came in meanwhile.

use std::fs::File;
use std::sync::Arc;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Connection, SqliteConnection};
use tokio::task::JoinHandle;

use super::StoreError;
use super::file::PAGE_BYTES;

const BYTES_BETWEEN: usize = 64 << 20;
/// About what a commit adds to the log beside its data, in pages of the table and its indexes.
const BYTES_PER_COMMIT: usize = 5 * PAGE_BYTES;
/// Each pass leaves less for the next.
const PASSES: usize = 3;
const CHECKPOINT: &str = "PRAGMA wal_checkpoint(PASSIVE)";

pub(super) struct Checkpointer {
    options: SqliteConnectOptions,
    /// Outlives the writer's connection, because closing a file drops every POSIX lock that the process has on it.
    database: Arc<File>,
    bytes: usize,
    passes: Option<JoinHandle<Result<(), StoreError>>>,
}

impl Checkpointer {
    pub fn new(options: SqliteConnectOptions) -> Result<Self, StoreError> {
        let database = Arc::new(File::options().write(true).open(options.get_filename())?);
        Ok(Self { options, database, bytes: 0, passes: None })
    }

    /// A checkpoint that fails changes nothing, and the next one makes up for it.
    pub async fn after_commit(&mut self, writer: &mut SqliteConnection, bytes: usize) {
        self.bytes += bytes + BYTES_PER_COMMIT;
        if self.passes.take_if(|passes| passes.is_finished()).is_some() {
            drop(sqlx::query(CHECKPOINT).execute(writer).await);
            self.bytes = 0;
        } else if self.passes.is_none() && self.bytes > BYTES_BETWEEN {
            self.passes = Some(tokio::spawn(catch_up(self.options.clone(), Arc::clone(&self.database))));
        }
    }

    pub async fn finish(&mut self) {
        if let Some(passes) = self.passes.take() {
            drop(passes.await);
        }
    }
}

async fn catch_up(options: SqliteConnectOptions, database: Arc<File>) -> Result<(), StoreError> {
    let mut connection = SqliteConnection::connect_with(&options).await?;
    for _ in 0..PASSES {
        sqlx::query(CHECKPOINT).execute(&mut connection).await?;
        // SQLite flushes the database only in a pass that reaches the end of the log.
        let database = Arc::clone(&database);
        drop(tokio::task::spawn_blocking(move || database.sync_data()).await);
    }
    Ok(connection.close().await?)
}
