//! Three stages that pass a fixed set of buffers around: read, code, write.

use std::thread::{Builder, ScopedJoinHandle, scope};

use crossbeam_channel::bounded;

use super::Error;

/// `read` runs on the calling thread, until it returns false; that buffer goes no further. The other
/// stages see each buffer in order. When one fails, all stop.
pub(super) fn run<B: Send>(
    buffers: Vec<B>,
    mut read: impl FnMut(&mut B) -> Result<bool, Error>,
    mut code: impl FnMut(&mut B) -> Result<(), Error> + Send,
    mut write: impl FnMut(&mut B) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    // Each channel has room for every buffer, so only receiving ever waits. A stage that ends drops
    // its channels, and its neighbours then end too.
    let [(to_reader, free), (to_coder, filled), (to_writer, coded)] =
        [(); 3].map(|()| bounded::<B>(buffers.len()));
    for buffer in buffers {
        _ = to_reader.send(buffer);
    }
    scope(|scope| {
        let coder = Builder::new().name("shardweave-code".into()).spawn_scoped(scope, move || {
            for mut buffer in filled {
                code(&mut buffer)?;
                if to_writer.send(buffer).is_err() {
                    break;
                }
            }
            Ok(())
        });
        let writer =
            Builder::new().name("shardweave-write".into()).spawn_scoped(scope, move || {
                for mut buffer in coded {
                    write(&mut buffer)?;
                    _ = to_reader.send(buffer);
                }
                Ok(())
            });
        let reading = move || {
            for mut buffer in free {
                if !read(&mut buffer)? || to_coder.send(buffer).is_err() {
                    break;
                }
            }
            Ok(())
        };
        let read = reading();
        let [coded, written] = [coder, writer].map(join);
        read.and(coded).and(written)
    })
}

fn join(thread: std::io::Result<ScopedJoinHandle<'_, Result<(), Error>>>) -> Result<(), Error> {
    thread.map_err(Error::System)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
