//! The streams and consumers on the broker. Whoever finds one missing at its start makes it, and the front keeps them
//! as its settings say.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use async_nats::HeaderMap;
use async_nats::jetstream::ErrorCode;
use bytes::Bytes;
use futures_util::future::try_join_all;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::error::RequestError;
use super::link::BrokerLink;
use super::{BrokerError, BrokerSettings, RETRY};
use crate::jobs::MEGABYTE;
use crate::study::SOLVER_REVISION;

/// A task whose worker is silent for this long goes to another.
pub(super) const ACK_WAIT: Duration = Duration::from_secs(4);
/// Only for what a front that never came back has left.
const OBJECT_LIFE: Duration = Duration::from_secs(24 * 3600);

/// The fewest that keep a majority when one is lost.
const CLUSTER_REPLICAS: u64 = 3;
/// A cluster that has just started takes a moment to count its servers.
const PLACEMENT_ATTEMPTS: usize = 6;
/// Long enough for a cluster to elect its leaders.
const START_PATIENCE: Duration = Duration::from_secs(30);

/// Of the tasks in one queue. The rest wait at the front, and leave the broker's store to the results.
const MOST_QUEUED_BYTES: usize = 2 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Tasks,
    Reports,
    Objects,
}

impl Stream {
    pub const ALL: [Self; 3] = [Self::Tasks, Self::Reports, Self::Objects];

    fn name(self) -> &'static str {
        match self {
            Self::Tasks => "tasks",
            Self::Reports => "reports",
            Self::Objects => "objects",
        }
    }

    /// Of `--nats-max-mb`.
    fn share(self) -> f64 {
        if self == Self::Objects { 0.8 } else { 0.1 }
    }
}

/// Each is first in, first out, so work that must not wait behind other work has a queue of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Queue {
    Quick,
    Single,
    /// The short jobs of batches.
    Bulk,
    /// The chunks of studies, and the jobs of batches that are as long.
    Medium,
    Long,
}

impl Queue {
    pub const ALL: [Self; 5] = [Self::Quick, Self::Single, Self::Bulk, Self::Medium, Self::Long];

    fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Single => "single",
            Self::Bulk => "bulk",
            Self::Medium => "medium",
            Self::Long => "long",
        }
    }

    pub fn consumer(self) -> Consumer {
        Consumer { stream: Stream::Tasks, name: self.name() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Consumer {
    pub stream: Stream,
    name: &'static str,
}

impl Consumer {
    pub const REPORTS: Self = Self { stream: Stream::Reports, name: "front" };

    pub fn all() -> impl Iterator<Item = Self> {
        Queue::ALL.map(Queue::consumer).into_iter().chain([Self::REPORTS])
    }
}

#[derive(Deserialize)]
pub(super) struct StreamInfo {
    /// Kept whole, so that an update leaves an operator's own settings as they are.
    config: Value,
    pub state: StreamState,
    #[serde(default)]
    cluster: Cluster,
}

#[derive(Deserialize)]
pub(super) struct StreamState {
    pub messages: u64,
    pub bytes: usize,
    pub first_seq: u64,
    pub last_seq: u64,
    /// The messages on each subject that was asked about.
    #[serde(default)]
    pub subjects: BTreeMap<String, usize>,
}

#[derive(Deserialize)]
pub(super) struct ConsumerInfo {
    num_pending: u64,
    num_ack_pending: u64,
    #[serde(default)]
    cluster: Cluster,
}

impl ConsumerInfo {
    pub fn is_idle(&self) -> bool {
        self.num_pending == 0 && self.num_ack_pending == 0
    }
}

/// A lone server gives no name.
#[derive(Default, Deserialize)]
struct Cluster {
    name: Option<String>,
    leader: Option<String>,
}

impl Cluster {
    fn check_leader(&self) -> Result<(), RequestError> {
        if self.name.is_some() && self.leader.is_none() { Err(RequestError::Unanswered) } else { Ok(()) }
    }
}

pub(super) struct Streams {
    pub link: BrokerLink,
    /// By subject: where each part of an object that this process has stored or fetched lies in its stream.
    pub part_sequences: Mutex<HashMap<String, u64>>,
    /// Every name holds the solver revision, so a worker with another never sees this front's work.
    namespace: String,
    replicas: Option<u64>,
    most_bytes: Option<f64>,
}

/// Repeats a step of starting up while the broker is on its way.
pub(super) async fn patiently<T, F: Future<Output = Result<T, RequestError>>>(
    step: impl Fn() -> F,
) -> Result<T, RequestError> {
    let start = Instant::now();
    loop {
        match step().await {
            Err(error) if error.is_transient() && start.elapsed() < START_PATIENCE => tokio::time::sleep(RETRY).await,
            outcome => return outcome,
        }
    }
}

impl Streams {
    pub async fn connect(settings: &BrokerSettings) -> Result<Self, BrokerError> {
        let streams = Self {
            link: BrokerLink::connect(settings).await?,
            part_sequences: Mutex::default(),
            namespace: format!("{}-r{SOLVER_REVISION}", settings.nats_prefix),
            replicas: settings.nats_replicas.map(u64::from),
            most_bytes: settings.nats_max_mb.map(|megabytes| megabytes * MEGABYTE as f64),
        };
        let declare = || async {
            try_join_all(Stream::ALL.map(|stream| streams.declare(stream))).await?;
            try_join_all(Consumer::all().map(|consumer| streams.declare_consumer(consumer))).await
        };
        patiently(declare).await.map_err(|error| format!("cannot set up the streams: {error}"))?;
        Ok(streams)
    }

    /// A subject outside the streams.
    pub fn subject(&self, name: &str) -> String {
        format!("{}.{name}", self.namespace)
    }

    pub fn subject_in(&self, stream: Stream, name: &str) -> String {
        format!("{}.{}.{name}", self.namespace, stream.name())
    }

    pub fn name(&self, stream: Stream) -> String {
        format!("{}-{}", self.namespace, stream.name())
    }

    pub fn path(&self, consumer: Consumer) -> String {
        format!("{}.{}", self.name(consumer.stream), consumer.name)
    }

    pub fn most_queued_bytes(&self) -> usize {
        // One share is left for what the broker adds to each message.
        let share = |bytes: usize| bytes / (Queue::ALL.len() + 1);
        self.most_bytes_of(Stream::Tasks).map_or(usize::MAX, share).min(MOST_QUEUED_BYTES)
    }

    /// Returns the message's place in the stream, once the broker has stored it.
    pub async fn send(&self, consumer: Consumer, body: Bytes) -> Result<u64, RequestError> {
        self.link.store(self.subject_in(consumer.stream, consumer.name), HeaderMap::new(), body).await
    }

    /// Takes a task out of its queue. Failing to only wastes some work.
    pub async fn withdraw(&self, sequence: u64) {
        drop(self.delete(Stream::Tasks, sequence).await);
    }

    /// A message that is gone already is no fault.
    pub async fn delete(&self, stream: Stream, sequence: u64) -> Result<(), RequestError> {
        let operation = format!("STREAM.MSG.DELETE.{}", self.name(stream));
        let is_gone = [ErrorCode::SEQUENCE_NOT_FOUND, ErrorCode::STREAM_MESSAGE_DELETE_FAILED];
        match self.link.call::<IgnoredAny>(operation, json!({ "seq": sequence, "no_erase": true })).await {
            Err(error) if error.code().is_some_and(|code| is_gone.contains(&code)) => Ok(()),
            outcome => outcome.map(drop),
        }
    }

    pub async fn purge(&self, stream: Stream) -> Result<(), RequestError> {
        self.link.call::<IgnoredAny>(format!("STREAM.PURGE.{}", self.name(stream)), Value::Null).await.map(drop)
    }

    /// As the stream's leader has it, with the subjects that match `pattern`.
    pub async fn info(&self, stream: Stream, pattern: Option<&str>) -> Result<StreamInfo, RequestError> {
        let body = pattern.map_or(Value::Null, |own| json!({ "subjects_filter": self.subject_in(stream, own) }));
        let info: StreamInfo = self.link.call(format!("STREAM.INFO.{}", self.name(stream)), body).await?;
        info.cluster.check_leader().map(|()| info)
    }

    pub async fn declare(&self, stream: Stream) -> Result<StreamInfo, RequestError> {
        match self.info(stream, None).await {
            Err(error) if error.code() == Some(ErrorCode::STREAM_NOT_FOUND) => self.create_replicated(stream).await,
            found => found,
        }
    }

    pub async fn declare_queues(&self) -> Result<(), RequestError> {
        try_join_all(Queue::ALL.map(|queue| self.declare_consumer(queue.consumer()))).await.map(drop)
    }

    /// A consumer has as many replicas as its stream.
    pub async fn declare_consumer(&self, consumer: Consumer) -> Result<ConsumerInfo, RequestError> {
        let path = self.path(consumer);
        let info: ConsumerInfo = match self.link.call(format!("CONSUMER.INFO.{path}"), Value::Null).await {
            Err(error) if error.code() == Some(ErrorCode::CONSUMER_NOT_FOUND) => {
                let subject = self.subject_in(consumer.stream, consumer.name);
                let config = json!({
                    "durable_name": consumer.name, "filter_subject": subject, "deliver_policy": "all",
                    "ack_policy": "explicit", "ack_wait": ACK_WAIT.as_nanos() as u64,
                    "max_ack_pending": -1, "max_waiting": 100_000,
                });
                let body = json!({ "stream_name": self.name(consumer.stream), "config": config });
                self.link.call(format!("CONSUMER.CREATE.{path}.{subject}"), body).await?
            }
            found => found?,
        };
        info.cluster.check_leader().map(|()| info)
    }

    /// The messages that it has not had answered stay in their stream, for the consumer that replaces it.
    pub async fn delete_consumer(&self, consumer: Consumer) -> Result<(), RequestError> {
        self.link.call::<IgnoredAny>(format!("CONSUMER.DELETE.{}", self.path(consumer)), Value::Null).await.map(drop)
    }

    /// Gives a stream that exists the size and the replicas that the settings ask for. With no count asked for, it gets
    /// as many replicas as it should have if the cluster can place them; the refusal is returned if it cannot.
    pub async fn reconcile(&self, stream: Stream) -> Result<Option<RequestError>, RequestError> {
        let StreamInfo { config: found, cluster, .. } = self.declare(stream).await?;
        let mut config = found.clone();
        if let Some(bytes) = self.most_bytes_of(stream) {
            (config["max_bytes"], config["discard"]) = (bytes.into(), "new".into());
        }
        if let Some(replicas) = self.replicas {
            config["num_replicas"] = replicas.into();
        }
        if config != found {
            self.configure("UPDATE", stream, config.clone()).await?;
        }
        if self.replicas.is_some() || cluster.name.is_none() || found["num_replicas"].as_u64() >= Some(CLUSTER_REPLICAS)
        {
            return Ok(None);
        }
        config["num_replicas"] = CLUSTER_REPLICAS.into();
        Ok(self.configure("UPDATE", stream, config).await.err())
    }

    async fn create_replicated(&self, stream: Stream) -> Result<StreamInfo, RequestError> {
        let mut attempts = 1;
        loop {
            let error = match self.create(stream, self.replicas.unwrap_or(CLUSTER_REPLICAS)).await {
                Err(error @ RequestError::Refused(_)) if !error.is_transient() => error,
                outcome => return outcome,
            };
            let lacks_servers =
                matches!(error.code(), Some(ErrorCode::CLUSTER_NO_PEERS | ErrorCode::INSUFFICIENT_RESOURCES));
            if !lacks_servers || attempts == PLACEMENT_ATTEMPTS {
                return if self.replicas.is_some() { Err(error) } else { self.create(stream, 1).await };
            }
            attempts += 1;
            tokio::time::sleep(RETRY).await;
        }
    }

    async fn create(&self, stream: Stream, replicas: u64) -> Result<StreamInfo, RequestError> {
        let is_queue = stream != Stream::Objects;
        let config = json!({
            "name": self.name(stream),
            "subjects": [self.subject_in(stream, if is_queue { "*" } else { ">" })],
            "retention": if is_queue { "workqueue" } else { "limits" },
            "max_age": if is_queue { 0 } else { OBJECT_LIFE.as_nanos() as u64 },
            "allow_direct": !is_queue,
            "storage": "file",
            "num_replicas": replicas,
            "max_bytes": self.most_bytes_of(stream).map_or(-1, |bytes| bytes as i64),
            // A full stream must refuse a message, and not drop an older one.
            "discard": "new",
        });
        self.configure("CREATE", stream, config).await
    }

    async fn configure(&self, verb: &str, stream: Stream, config: Value) -> Result<StreamInfo, RequestError> {
        self.link.call(format!("STREAM.{verb}.{}", self.name(stream)), config).await
    }

    fn most_bytes_of(&self, stream: Stream) -> Option<usize> {
        self.most_bytes.map(|bytes| (stream.share() * bytes) as usize)
    }
}
