//! Stripes an object over seven stores, and reads a range of it while two are down and a third is corrupt.
//!
//! The stores here are in memory. Any others of the `object_store` crate, such as S3's, can take their place.

use std::error::Error;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::join_all;
use futures_util::stream::{FuturesUnordered, StreamExt};
use object_store::memory::InMemory;
use object_store::path::Path;
use object_store::throttle::{ThrottleConfig, ThrottledStore};
use object_store::{ObjectStore, ObjectStoreExt, PutPayload};
use shardweave::stream::{Report, SetInfo, ShardDecoder, ShardHeader, ShardOptions};
use tokio::time::timeout;

const DATA_SHARDS: usize = 4;
const PARITY_SHARDS: usize = 3;
const PATIENCE: Duration = Duration::from_millis(500);

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Store i holds shard i of every object.
struct Striped {
    stores: Vec<Arc<dyn ObjectStore>>,
}

impl Striped {
    /// It succeeds if the object can then lose one more store.
    async fn put<'a>(&self, path: &Path, pieces: impl Iterator<Item = &'a [u8]>) -> Result<()> {
        let mut encoder = ShardOptions::new(DATA_SHARDS, PARITY_SHARDS).encoder()?;
        // For an object too large for memory, send and clear the bodies after each piece.
        let mut bodies = vec![Vec::new(); self.stores.len()];
        for piece in pieces {
            encoder.write(piece, &mut bodies)?;
        }
        let headers = encoder.finish(&mut bodies)?;

        let uploads = self.stores.iter().zip(headers).zip(bodies).map(|((store, header), body)| {
            let header = Bytes::copy_from_slice(&header.to_bytes());
            let file = PutPayload::from_iter([header.clone(), body.into(), header]);
            timeout(PATIENCE, store.put(path, file))
        });
        match join_all(uploads).await.iter().filter(|result| matches!(result, Ok(Ok(_)))).count() {
            stored if stored > DATA_SHARDS => Ok(()),
            stored => Err(format!("only {stored} stores took {path}").into()),
        }
    }

    async fn get_range(&self, path: &Path, range: Range<u64>) -> Result<(Vec<u8>, Report)> {
        let (mut decoder, mut content) =
            (ShardDecoder::new(&self.info(path).await?, range)?, Vec::new());
        while !decoder.is_done() {
            let fetches = decoder.needs().into_iter().map(|need| async move {
                let bytes = self.fetch(need.shard(), path, need.range()).await;
                (need, bytes)
            });
            let mut fetches = FuturesUnordered::from_iter(fetches);
            while let Some((need, bytes)) = fetches.next().await {
                decoder.give(&need, &bytes)?;
            }
            decoder.decode(&mut content)?;
        }
        Ok((content, decoder.report()))
    }

    /// From the first store that answers with a sound header. That will do if a path is written only once. A server
    /// that replaces objects keeps the current header in its index.
    async fn info(&self, path: &Path) -> Result<SetInfo> {
        let starts =
            (0..self.stores.len()).map(|shard| self.fetch(shard, path, 0..ShardHeader::LEN as u64));
        let mut starts = FuturesUnordered::from_iter(starts);
        while let Some(bytes) = starts.next().await {
            if let Some(header) = ShardHeader::from_bytes(&bytes)? {
                return Ok(header.set().clone());
            }
        }
        Err(format!("no store has {path}").into())
    }

    /// Nothing, if the store fails or is too slow.
    async fn fetch(&self, shard: usize, path: &Path, range: Range<u64>) -> Bytes {
        let answer = timeout(PATIENCE, self.stores[shard].get_range(path, range)).await;
        answer.ok().and_then(|result| result.ok()).unwrap_or_default()
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let new_store = |_| Arc::new(ThrottledStore::new(InMemory::new(), ThrottleConfig::default()));
    let stores = Vec::from_iter((0..DATA_SHARDS + PARITY_SHARDS).map(new_store));
    let striped = Striped { stores: stores.iter().map(|store| store.clone() as _).collect() };

    let (path, object) = (
        Path::from("videos/cat.mp4"),
        Vec::from_iter((0..2_000_000u32).map(|at| (at % 251) as u8)),
    );
    striped.put(&path, object.chunks(100_000)).await?;

    for down in &stores[..2] {
        down.config_mut(|config| config.wait_get_per_call = Duration::from_secs(3600));
    }
    let mut file = stores[2].get(&path).await?.bytes().await?.to_vec();
    file[100_000] ^= 1;
    stores[2].put(&path, file.into()).await?;

    let (content, report) = striped.get_range(&path, 300_000..900_000).await?;
    let failed =
        Vec::from_iter((0..stores.len()).filter(|&shard| !report.damage(shard).is_empty()));
    assert!(content == object[300_000..900_000]);
    println!("read {} identical bytes, although the stores {failed:?} failed", content.len());
    Ok(())
}
