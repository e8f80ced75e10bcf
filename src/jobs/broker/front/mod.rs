//! The service's side of the broker: hands out tasks, and passes what workers say on to whoever follows each.

mod follower;

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};

use async_nats::{Message, Subscriber};
use futures_util::StreamExt;
use tokio::sync::{Semaphore, mpsc, oneshot};

use super::audit::{AUDIT_INTERVAL, Audit, keep_reconciled, reconcile};
use super::error::RequestError;
use super::inputs::Inputs;
use super::messages::{DIRECT_REPORT, HEARTBEAT, INPUTS, PULSE, Pulse, RESULTS, Report, encode, results_of};
use super::presence::Roster;
use super::pull::Puller;
use super::streams::{Consumer, Queue, Stream, Streams, patiently};
use super::task::{Bundle, PendingSubtask};
use super::{BrokerError, BrokerSettings};
use crate::jobs::live::LiveJob;
use crate::jobs::record::JobOutcome;
use crate::jobs::store::Store;
use crate::jobs::{Progress, lock};

const REPORTS_AT_ONCE: usize = 256;
/// One request for reports is under way while the answer to the other is read.
const REPORT_READERS: usize = 2;
const DOWNLOADS_AT_ONCE: usize = 8;

pub(in crate::jobs) struct BrokerFront {
    streams: Streams,
    store: Arc<Store>,
    most_deliveries: u32,
    /// By task id.
    awaited: Mutex<HashMap<String, mpsc::UnboundedSender<News>>>,
    /// By task id: why the broker has not taken it yet.
    refused: Mutex<HashMap<String, RequestError>>,
    /// For each queue, the bytes of tasks that may still be put in it.
    queue_room: [Semaphore; Queue::ALL.len()],
    downloads: Semaphore,
    inputs: Inputs,
    audit: Audit,
    roster: Roster,
}

enum News {
    Running(Progress),
    Reported(Report),
}

impl BrokerFront {
    pub async fn connect(
        settings: &BrokerSettings,
        store: Arc<Store>,
        most_deliveries: u32,
    ) -> Result<Self, BrokerError> {
        let streams = Streams::connect(settings).await?;
        let probe = async_nats::Request::new().timeout(Some(AUDIT_INTERVAL));
        if streams.link.client.send_request(streams.subject(PULSE), probe).await.is_ok() {
            return Err("another `rotorloss serve` is using this broker: give each its own --nats-prefix".into());
        }
        // Whatever an earlier process left unfinished is sent again from the database.
        let prepare = || async {
            tokio::try_join!(streams.purge(Stream::Tasks), streams.delete_objects(INPUTS))?;
            reconcile(&streams).await
        };
        patiently(prepare).await.map_err(|error| format!("cannot set up the streams: {error}"))?;
        Ok(Self {
            store,
            most_deliveries,
            awaited: Mutex::default(),
            refused: Mutex::default(),
            queue_room: Queue::ALL.map(|_| Semaphore::new(streams.most_queued_bytes())),
            downloads: Semaphore::new(DOWNLOADS_AT_ONCE),
            inputs: Inputs::default(),
            audit: Audit::new(),
            roster: Roster::default(),
            streams,
        })
    }

    /// Called once the unfinished jobs are handed out again, so that reports from the meantime find them.
    pub async fn listen(self: &Arc<Self>) -> Result<(), BrokerError> {
        let client = &self.streams.link.client;
        for (subject, hear) in [
            (PULSE, Self::hear_pulse as fn(&Self, &[u8]) -> bool),
            (DIRECT_REPORT, Self::hear_report),
            (HEARTBEAT, Self::hear_heartbeat),
        ] {
            tokio::spawn(Arc::clone(self).answer(client.subscribe(self.streams.subject(subject)).await?, hear));
        }
        client.flush().await?;
        for _ in 0..REPORT_READERS {
            tokio::spawn(Arc::clone(self).collect_reports());
        }
        let front = Arc::clone(self);
        tokio::spawn(async move {
            let Self { audit, streams, .. } = &*front;
            tokio::join!(
                audit.run(streams),
                audit.replace_leaderless_consumers(streams),
                keep_reconciled(streams),
                front.delete_leftovers(),
            )
        });
        Ok(())
    }

    /// Why a job could not be handed to the broker now.
    pub fn obstacle(&self) -> Option<String> {
        let cut_off = (!self.streams.link.is_connected()).then_some(RequestError::Disconnected);
        let obstacle =
            cut_off.or_else(|| self.audit.obstacle()).or_else(|| lock(&self.refused).values().next().cloned());
        obstacle.map(|error| error.to_string())
    }

    /// Of each worker that is there.
    pub fn worker_threads(&self) -> Vec<usize> {
        self.roster.threads()
    }

    /// For each job, the outcome of each of its subtasks. The work of a job that ends is withdrawn.
    pub fn hand_out(self: &Arc<Self>, jobs: &[Arc<LiveJob>]) -> Vec<Vec<oneshot::Receiver<JobOutcome>>> {
        let most_bytes = self.streams.link.most_message_bytes().min(self.streams.most_queued_bytes());
        let (subtasks, outcomes): (Vec<_>, _) = jobs.iter().map(|job| PendingSubtask::split(job, most_bytes)).unzip();
        Bundle::pack(subtasks.into_iter().flatten().collect(), most_bytes).into_iter().for_each(|own| self.follow(own));
        outcomes
    }

    fn pass_on(&self, task: &str, news: News) -> bool {
        lock(&self.awaited).get(task).is_some_and(|follower| follower.send(news).is_ok())
    }

    async fn answer(self: Arc<Self>, mut messages: Subscriber, hear: fn(&Self, &[u8]) -> bool) {
        while let Some(Message { payload, reply, .. }) = messages.next().await {
            let is_wanted = hear(&self, &payload);
            if let Some(reply) = reply {
                drop(self.streams.link.client.publish(reply, encode(&is_wanted)).await);
            }
        }
    }

    fn hear_pulse(&self, json: &[u8]) -> bool {
        serde_json::from_slice(json).is_ok_and(|Pulse { task, progress }| self.pass_on(&task, News::Running(progress)))
    }

    fn hear_heartbeat(&self, json: &[u8]) -> bool {
        serde_json::from_slice(json).map(|heartbeat| self.roster.note(heartbeat)).is_ok()
    }

    /// A report that cannot be read counts as a lost task, which the audit notices.
    fn hear_report(&self, json: &[u8]) -> bool {
        serde_json::from_slice::<Report>(json)
            .inspect_err(|error| tracing::warn!(%error, "cannot read a worker's report"))
            .is_ok_and(|report| self.pass_on(&report.task.clone(), News::Reported(report)))
    }

    async fn collect_reports(self: Arc<Self>) -> Result<(), BrokerError> {
        let mut puller = Puller::new(&self.streams, Consumer::REPORTS).await?;
        let take = |message: async_nats::jetstream::Message| {
            self.hear_report(&message.payload);
            tokio::spawn(async move { message.ack().await });
        };
        loop {
            puller.pull(REPORTS_AT_ONCE, take).await;
        }
    }

    /// Inputs that no task names, and results of tasks that were cancelled or answered by another worker.
    async fn delete_leftovers(&self) {
        let (pattern, prefix) = (format!("{RESULTS}.>"), self.streams.subject_in(Stream::Objects, &results_of("")));
        loop {
            tokio::time::sleep(AUDIT_INTERVAL).await;
            self.inputs.expire(&self.streams).await;
            // While results wait to be fetched their list is long, and would take the link from them.
            if self.downloads.available_permits() > 0
                && let Ok(objects) = self.streams.info(Stream::Objects, Some(&pattern)).await
            {
                let subjects = objects.state.subjects.keys();
                let tasks: BTreeSet<_> =
                    subjects.filter_map(|own| own.strip_prefix(&prefix)?.split('.').next()).collect();
                for task in tasks {
                    if !lock(&self.awaited).contains_key(task) {
                        drop(self.streams.delete_objects(&results_of(task)).await);
                    }
                }
            }
        }
    }
}
