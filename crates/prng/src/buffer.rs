//! Serves requests of any size from a generator that works in whole batches.

/// The bytes in a batch: eight ChaCha blocks, or eight steps of eight xoshiro lanes.
pub(crate) const BATCH_BYTES: usize = 512;

pub(crate) type Batch = [u8; BATCH_BYTES];

/// A generator that makes its stream a batch at a time.
pub(crate) trait Batches {
    fn generate(&mut self, out: &mut [Batch]);
}

/// A stream of 32-bit words. It is the same however it is cut into requests.
#[derive(Clone)]
pub(crate) struct Buffered<G> {
    pub(crate) source: G,
    batch: Batch,
    /// Bytes of `batch` already given out: a multiple of four.
    used: usize,
}

impl<G: Batches> Buffered<G> {
    #[inline]
    pub(crate) fn new(source: G) -> Self {
        Self { source, batch: [0; BATCH_BYTES], used: BATCH_BYTES }
    }

    /// Bytes generated but not yet given out.
    pub(crate) fn unread(&self) -> usize {
        BATCH_BYTES - self.used
    }

    /// Drops what is buffered, and then `skip` bytes, less than a batch, of what the source makes next.
    pub(crate) fn restart(&mut self, skip: usize) {
        self.used = BATCH_BYTES;
        if skip > 0 {
            self.refill();
            self.used = skip;
        }
    }

    #[inline]
    pub(crate) fn take<const N: usize>(&mut self) -> [u8; N] {
        let used = self.used;
        if used > BATCH_BYTES - N {
            return self.take_across_batches();
        }
        self.used = used + N;
        std::array::from_fn(|i| self.batch[used + i])
    }

    #[cold]
    fn take_across_batches<const N: usize>(&mut self) -> [u8; N] {
        if self.unread() == 0 {
            self.refill();
            return self.take();
        }
        let mut bytes = [0; N];
        self.fill(&mut bytes);
        bytes
    }

    /// Whole batches are written straight into `out`. A last partial word is used up, as in `rand_core`.
    #[inline(never)]
    pub(crate) fn fill(&mut self, out: &mut [u8]) {
        let (head, rest) = out.split_at_mut(self.unread().min(out.len()));
        self.copy_to(head);
        let (batches, tail) = rest.as_chunks_mut();
        if !batches.is_empty() {
            self.source.generate(batches);
        }
        if !tail.is_empty() {
            self.refill();
            self.copy_to(tail);
        }
    }

    #[inline]
    fn copy_to(&mut self, out: &mut [u8]) {
        if !out.is_empty() {
            out.copy_from_slice(&self.batch[self.used..][..out.len()]);
            self.used += out.len().next_multiple_of(4);
        }
    }

    fn refill(&mut self) {
        self.source.generate(std::slice::from_mut(&mut self.batch));
        self.used = 0;
    }
}

/// Implements `Rng` for a newtype of [`Buffered`].
macro_rules! buffered_rng {
    ($name:ty) => {
        impl rand_core::TryRng for $name {
            type Error = rand_core::Infallible;

            #[inline]
            fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
                Ok(u32::from_le_bytes(self.0.take()))
            }

            #[inline]
            fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
                Ok(u64::from_le_bytes(self.0.take()))
            }

            #[inline]
            fn try_fill_bytes(&mut self, out: &mut [u8]) -> Result<(), Self::Error> {
                self.0.fill(out);
                Ok(())
            }
        }
    };
}
pub(crate) use buffered_rng;
