//! The front's watch on the broker: whether it takes work, and which tasks it still has.

use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use futures_util::future::{join_all, try_join_all};
use tokio::sync::watch;

use super::RETRY;
use super::error::RequestError;
use super::streams::{Consumer, Stream, Streams};
use crate::jobs::lock;

pub(super) const AUDIT_INTERVAL: Duration = Duration::from_secs(1);
const RECONCILE_INTERVAL: Duration = Duration::from_secs(10);
/// A broker that has passed no audit for this long is not ready, even though no request has failed yet.
const LONGEST_TRUST: Duration = Duration::from_secs(4);
/// A NATS server calls an election within 9 s of losing its leader.
const LONGEST_ELECTION: Duration = Duration::from_secs(9);
/// Twice the delay that a slow link is allowed.
const ANSWER_TIME: Duration = Duration::from_millis(1600);

/// The tasks that the broker had at one time. Every report that it had by then has been read.
#[derive(Clone)]
pub(super) struct Census {
    time: Instant,
    sequences: Range<u64>,
}

impl Census {
    /// Of a task that was stored at `stored`, and has no report.
    pub fn misses(&self, sequence: u64, stored: Instant) -> bool {
        self.time > stored && !self.sequences.contains(&sequence)
    }
}

pub(super) struct Audit {
    /// When an audit last passed, and why a later one did not.
    verdict: Mutex<(Instant, Option<RequestError>)>,
    pub census: watch::Sender<Census>,
}

impl Audit {
    pub fn new() -> Self {
        let census = watch::Sender::new(Census { time: Instant::now(), sequences: 0..0 });
        Self { verdict: Mutex::new((Instant::now(), None)), census }
    }

    pub fn obstacle(&self) -> Option<RequestError> {
        let (passed, error) = lock(&self.verdict).clone();
        error.or((passed.elapsed() > LONGEST_TRUST).then_some(RequestError::Unanswered))
    }

    /// Also makes again whatever stream or consumer the broker has lost.
    pub async fn run(&self, streams: &Streams) {
        let mut unpublished = None;
        loop {
            let error = self.check(streams, &mut unpublished).await.err();
            let (passed, earlier_error) = lock(&self.verdict).clone();
            match (&error, earlier_error) {
                (Some(error), None) => tracing::warn!(%error, "the broker takes no work"),
                (None, Some(_)) => tracing::info!("the broker takes work again"),
                _ => {}
            }
            *lock(&self.verdict) = (if error.is_none() { Instant::now() } else { passed }, error);
            tokio::time::sleep(AUDIT_INTERVAL).await;
        }
    }

    /// If a server dies within seconds of a stream's gaining replicas, nats-server 2.9 leaves the consumers that it led
    /// without a leader for good. They hold nothing that their stream has not, so they are made anew.
    pub async fn replace_leaderless_consumers(&self, streams: &Streams) {
        join_all(Consumer::all().map(|consumer| self.watch_consumer(streams, consumer))).await;
    }

    async fn watch_consumer(&self, streams: &Streams, consumer: Consumer) {
        loop {
            tokio::time::sleep(RETRY).await;
            if lock(&self.verdict).0.elapsed() > LONGEST_ELECTION && has_no_leader(streams, consumer).await {
                tracing::warn!(consumer = streams.path(consumer), "a consumer elects no leader; making it again");
                // Its leader would be the one to answer.
                drop(tokio::time::timeout(RETRY, streams.delete_consumer(consumer)).await);
                drop(streams.declare_consumer(consumer).await);
                tokio::time::sleep(LONGEST_ELECTION).await;
            }
        }
    }

    /// A worker reports before its task leaves the stream, and on a slow link the report may wait for minutes. So a
    /// census stays in `unpublished`, with the place of the last report, until the front has read that far.
    async fn check(&self, streams: &Streams, unpublished: &mut Option<(Census, u64)>) -> Result<(), RequestError> {
        let time = Instant::now();
        let tasks = streams.declare(Stream::Tasks).await?.state;
        let (reports, _) = tokio::try_join!(streams.declare(Stream::Reports), streams.declare(Stream::Objects))?;
        let (reader, ()) = tokio::try_join!(streams.declare_consumer(Consumer::REPORTS), streams.declare_queues())?;
        let sequences = if tasks.messages == 0 { 0..0 } else { tasks.first_seq..tasks.last_seq + 1 };
        let (_, last_report) = unpublished.get_or_insert((Census { time, sequences }, reports.state.last_seq));
        let is_read = reports.state.messages == 0 || reports.state.first_seq > *last_report || reader.is_idle();
        if let Some((census, _)) = unpublished.take_if(|_| is_read) {
            self.census.send_replace(census);
        }
        streams.probe().await
    }
}

/// Whether a consumer is silent though its stream answers.
async fn has_no_leader(streams: &Streams, consumer: Consumer) -> bool {
    let answers = tokio::join!(
        tokio::time::timeout(ANSWER_TIME, streams.info(consumer.stream, None)),
        tokio::time::timeout(ANSWER_TIME, streams.declare_consumer(consumer)),
    );
    matches!(answers, (Ok(Ok(_)), Err(_) | Ok(Err(RequestError::Unanswered))))
}

/// Gives the streams the front's settings. Returns why they have too few replicas, if they do.
pub(super) async fn reconcile(streams: &Streams) -> Result<Option<RequestError>, RequestError> {
    Ok(try_join_all(Stream::ALL.map(|stream| streams.reconcile(stream))).await?.into_iter().flatten().next())
}

/// A cluster may grow, and a worker may make a lost stream again with other settings.
pub(super) async fn keep_reconciled(streams: &Streams) {
    let mut has_warned = false;
    loop {
        match reconcile(streams).await {
            Ok(None) => has_warned = false,
            Ok(Some(error)) | Err(error) if !has_warned && !error.is_transient() => {
                tracing::warn!(%error, "the streams lack replicas or size, so work may stop if one server is lost");
                has_warned = true;
            }
            _ => {}
        }
        tokio::time::sleep(RECONCILE_INTERVAL).await;
    }
}
