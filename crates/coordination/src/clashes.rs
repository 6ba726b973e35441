//! Which rooms of two arms may meet, remembered once it has been asked.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashSet;

use crate::booking::Booking;
use crate::motion::RoomId;
use crate::network::Network;
use crate::schedule::INSTANT;

/// The table has two to this power of entries, of eight bytes each.
const INDEX_BITS: u32 = 19;
/// An entry has a tag in its upper half, and in its lower two bits for each of so many rooms in a row.
const ROW: RoomId = 16;

/// It only saves work, so threads may race to fill it, and an entry may give way to another.
pub(crate) struct Clashes {
    table: Box<[AtomicU64]>,
    /// Pairs that the quick guess passed and the proof did not.
    corrections: HashSet<[RoomId; 2]>,
}

/// Calls `visit` on the pairs of slices of two bookings that share some time, latest first, until it answers.
/// It also gets the times at which the first slice starts and the second ends.
#[inline]
pub(crate) fn find_simultaneous<T>(
    network: &Network,
    ours: &Booking,
    theirs: &Booking,
    mut visit: impl FnMut([usize; 2], [f64; 2]) -> Option<T>,
) -> Option<T> {
    let start_of = |booking: &Booking, slice: usize| {
        booking.start + slice.checked_sub(1).map_or(0.0, |before| booking.slice_end(network, before))
    };
    let overlap =
        |[ours, theirs]: [[f64; 2]; 2]| ours[0] < theirs[1] - INSTANT && theirs[0] < ours[1] - INSTANT;
    if ours.is_sliced_passage() || theirs.is_sliced_passage() {
        let span = |booking: &Booking, slice: usize| {
            let start = if booking.is_sliced_passage() { booking.start } else { start_of(booking, slice) };
            [start, booking.start + booking.slice_end(network, slice)]
        };
        let latest_first = |booking: &Booking| (0..usize::from(booking.slices)).rev();
        let mut pairs =
            latest_first(theirs).flat_map(|second| latest_first(ours).map(move |first| [first, second]));
        return pairs.find_map(|slices| {
            let spans = [span(ours, slices[0]), span(theirs, slices[1])];
            overlap(spans).then(|| visit(slices, [spans[0][0], spans[1][1]]))?
        });
    }
    let mut slices = [usize::from(ours.slices) - 1, usize::from(theirs.slices) - 1];
    let mut spans = [[start_of(ours, slices[0]), ours.end()], [start_of(theirs, slices[1]), theirs.end()]];
    loop {
        if overlap(spans)
            && let Some(answer) = visit(slices, [spans[0][0], spans[1][1]])
        {
            return Some(answer);
        }
        let later = usize::from(spans[1][0] > spans[0][0]);
        slices[later] = slices[later].checked_sub(1)?;
        spans[later] = [start_of([ours, theirs][later], slices[later]), spans[later][0]];
    }
}

impl Clashes {
    pub fn new() -> Self {
        Self { table: (0..1 << INDEX_BITS).map(|_| AtomicU64::new(0)).collect(), corrections: HashSet::new() }
    }

    /// The entry of two rooms, its tag, and the first of their bits.
    #[inline]
    fn locate(&self, [low, high]: [RoomId; 2]) -> (&AtomicU64, u64, u32) {
        // An odd factor keeps keys apart, so the index and the tag together tell the pair.
        let key = (u64::from(low) << 23 | u64::from(high / ROW)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (&self.table[(key >> 32) as usize % (1 << INDEX_BITS)], key << 32, 2 * (high % ROW))
    }

    #[inline]
    pub fn meet(&self, network: &Network, a: RoomId, b: RoomId) -> bool {
        let pair = [a.min(b), a.max(b)];
        let (entry, tag, bit) = self.locate(pair);
        let known = entry.load(Relaxed) ^ tag;
        if known >> 32 == 0 && known >> bit & 1 == 1 {
            known >> bit & 2 == 2
        } else {
            self.ask(network, pair)
        }
    }

    #[cold]
    fn ask(&self, network: &Network, pair: [RoomId; 2]) -> bool {
        let [a, b] = pair.map(|room| network.sweep(room));
        let meet = network.task.team.may_meet(a, b) || self.corrections.contains(&pair);
        self.note(pair, meet);
        meet
    }

    fn note(&self, pair: [RoomId; 2], meet: bool) {
        let (entry, tag, bit) = self.locate(pair);
        let old = Some(entry.load(Relaxed)).filter(|old| (old ^ tag) >> 32 == 0).unwrap_or(tag);
        entry.store(old | (1 + 2 * u64::from(meet)) << bit, Relaxed);
    }

    /// From now on, these two meet.
    pub fn correct(&mut self, a: RoomId, b: RoomId) {
        self.corrections.insert([a.min(b), a.max(b)]);
        self.note([a.min(b), a.max(b)], true);
    }

    /// By how much `ours` must start later to be clear of `theirs`, if they clash.
    #[inline]
    pub fn delay(&self, network: &Network, ours: &Booking, theirs: &Booking) -> Option<f64> {
        if ours.start >= theirs.end() - INSTANT || theirs.start >= ours.end() - INSTANT {
            return None;
        }
        if ours.slices == 1 && theirs.slices == 1 {
            return self.meet(network, ours.room, theirs.room).then_some(theirs.end() - ours.start);
        }
        let mut later = *ours;
        while let Some(delay) = find_simultaneous(network, &later, theirs, |[first, second], [start, end]| {
            self.meet(network, ours.room_of(first), theirs.room_of(second)).then_some(end - start)
        }) {
            later.start += delay;
        }
        (later.start > ours.start).then_some(later.start - ours.start)
    }
}
