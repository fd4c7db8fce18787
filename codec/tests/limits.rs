//! Sizes that do not fit a `usize` are refused, and never wrap. Some of these fit 64 bits but not 32.

use shardweave::circ::Circ;
use shardweave::{Error, ReedSolomon, ShardBuffer};

const HALF: usize = 1 << (usize::BITS / 2);

#[test]
fn buffers() {
    for (shards, len) in [(4, usize::MAX / 4 + 1), (256, usize::MAX / 256 + 2), (1, usize::MAX)] {
        assert!(matches!(ShardBuffer::new(shards, len), Err(Error::OutOfMemory { .. })));
    }
    let (codec, mut parity) = (ReedSolomon::new(2, 1).unwrap(), [[0; 4]]);
    assert!(codec.update(0, usize::MAX - 1, b"ab", b"cd", &mut parity).is_err());
    assert!(codec.join([b"ab", b"cd"], usize::MAX).is_err());
    assert!(shardweave::decode(&[Some([0]); 3], 2, 1, usize::MAX).is_err());
    assert!(shardweave::wide::decode(&[Some([0; 2]); 2], 1, 1, usize::MAX).is_err());
}

#[test]
fn volumes() {
    let standard = Circ::standard().unwrap();
    assert!(standard.volume_len(usize::MAX / 5 * 4).is_err());
    let large = standard.volume_len(3 << 30).ok().map(|len| len as u64);
    assert_eq!(large, (usize::BITS > 32).then_some(4 << 30));
    for (delay, unit_len) in [(HALF, HALF), (usize::MAX / 8, 1), (1, usize::MAX / 8)] {
        assert!(Circ::builder(24, 4).delay(delay).unit_len(unit_len).build().is_err());
    }
    assert!(Circ::for_damage(2, usize::MAX).is_err());
}

/// A header may claim more content than memory could hold.
#[cfg(feature = "stream")]
#[test]
fn files_past_4_gib_keep_their_lengths() {
    use shardweave::stream::{ShardHeader, ShardSet};
    use std::io::Cursor;

    let (mut file, len) = (include_bytes!("data/v1/content.00.swv").to_vec(), (1u64 << 40) + 4000);
    file[24..32].copy_from_slice(&len.to_le_bytes());
    let checksum = twox_hash::XxHash3_64::oneshot(&file[..64]);
    file[64..72].copy_from_slice(&checksum.to_le_bytes());

    let header = ShardHeader::read(&mut Cursor::new(&file)).unwrap().unwrap();
    assert!(header.set().data_len() == len && header.set().file_len() > len / 3);
    let mut set = ShardSet::new(header.set());
    set.add(0, Cursor::new(&file)).unwrap();
    assert_eq!(set.verify().unwrap().lost().last().unwrap().end, len);
}
