//! The crate `scylla` on one thread, batched by hand. Each line of stdin is a job, and each line of stdout its result.
use futures::{stream, StreamExt, TryStreamExt};
use scylla::client::{session::Session, session_builder::SessionBuilder};
use scylla::serialize::row::SerializeRow;
use scylla::statement::batch::{Batch, BatchType};
use scylla::statement::Consistency;
use scylla::value::{CqlTimestamp, CqlTimeuuid};
use serde::{de::DeserializeOwned, Deserialize, Deserializer};
use std::collections::{BTreeMap, HashMap};
use std::{error::Error, time::Instant};
use uuid::Uuid;

type Outcome<T> = Result<T, Box<dyn Error>>;

const IN_FLIGHT: usize = 32;

#[derive(Deserialize)]
struct Job {
    cql: String,
    key: String,
    /// The rows, as JSON Lines.
    file: String,
    size: usize,
}

#[derive(Deserialize, scylla::SerializeRow)]
#[scylla(flavor = "enforce_order", skip_name_checks)]
struct Flight {
    year: i32,
    month: i32,
    day: i32,
    dep_time: Option<i32>,
    sched_dep_time: i32,
    dep_delay: Option<i32>,
    arr_time: Option<i32>,
    sched_arr_time: i32,
    arr_delay: Option<i32>,
    carrier: String,
    flight: i32,
    tailnum: Option<String>,
    origin: String,
    dest: String,
    air_time: Option<i32>,
    distance: i32,
    hour: i32,
    minute: i32,
    #[serde(deserialize_with = "timestamp")]
    time_hour: CqlTimestamp,
}

#[derive(Deserialize, scylla::SerializeRow)]
#[scylla(flavor = "enforce_order", skip_name_checks)]
struct Order {
    id: Uuid,
    #[serde(deserialize_with = "timeuuid")]
    placed: CqlTimeuuid,
    customer: String,
    address: String,
    latitude: f64,
    longitude: f64,
    #[serde(deserialize_with = "digits")]
    account: i64,
    #[serde(deserialize_with = "digits")]
    cents: i64,
    labels: BTreeMap<String, String>,
}

fn timestamp<'a, D: Deserializer<'a>>(input: D) -> Result<CqlTimestamp, D::Error> {
    i64::deserialize(input).map(CqlTimestamp)
}

fn timeuuid<'a, D: Deserializer<'a>>(input: D) -> Result<CqlTimeuuid, D::Error> {
    Uuid::deserialize(input).map(CqlTimeuuid::from)
}

fn digits<'a, D: Deserializer<'a>>(input: D) -> Result<i64, D::Error> {
    String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
}

fn read<T: DeserializeOwned>(file: &str) -> Outcome<Vec<T>> {
    let text = std::fs::read_to_string(file)?;
    Ok(text.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
}

fn cpu_micros() -> i64 {
    // SAFETY: getrusage fills the struct that it is given.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec * 1_000_000 + time.tv_usec as i64).sum()
}

fn by_route(rows: &[Flight]) -> Vec<Vec<&Flight>> {
    let mut groups = HashMap::<_, Vec<_>>::new();
    for row in rows {
        groups.entry((&row.origin, &row.dest)).or_default().push(row);
    }
    groups.into_values().collect()
}

fn as_one_group<T>(rows: &[T]) -> Vec<Vec<&T>> {
    vec![rows.iter().collect()]
}

/// The time includes grouping the rows, and not reading them or preparing.
async fn save<T: SerializeRow>(
    session: &Session,
    job: &Job,
    rows: &[T],
    group: fn(&[T]) -> Vec<Vec<&T>>,
) -> Outcome<serde_json::Value> {
    let insert = session.prepare(job.cql.as_str()).await?;
    let batches: Vec<Batch> = (0..=job.size)
        .map(|size| {
            let mut batch = Batch::new_with_statements(BatchType::Unlogged, vec![insert.clone().into(); size]);
            batch.set_consistency(Consistency::LocalOne);
            batch
        })
        .collect();

    let (start, cpu_before) = (Instant::now(), cpu_micros());
    let groups = group(rows);
    stream::iter(groups.iter().flat_map(|group| group.chunks(job.size)))
        .map(|values| session.batch(&batches[values.len()], values))
        .buffer_unordered(IN_FLIGHT)
        .try_for_each(|_| async { Ok(()) })
        .await?;
    let (seconds, micros) = (start.elapsed().as_secs_f64(), cpu_micros() - cpu_before);
    Ok(serde_json::json!({ "rows": rows.len(), "seconds": seconds, "micros": micros }))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome<()> {
    let address = std::env::args().nth(1).ok_or("Usage: peer HOST:PORT")?;
    let session = SessionBuilder::new().known_node(address).build().await?;
    for line in std::io::stdin().lines() {
        let job: Job = serde_json::from_str(&line?)?;
        let result = match job.key.as_str() {
            "orders" => save::<Order>(&session, &job, &read(&job.file)?, as_one_group).await?,
            "route" => save(&session, &job, &read(&job.file)?, by_route).await?,
            _ => save::<Flight>(&session, &job, &read(&job.file)?, as_one_group).await?,
        };
        println!("{result}");
    }
    Ok(())
}
