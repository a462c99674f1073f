//! Where the work of a request is done, a few requests at a time.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
};

use axum::{
    extract::{FromRef, FromRequestParts},
    http::{StatusCode, request::Parts},
};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{
    STACK_BYTES,
    refusal::{Answer, Refusal},
};

/// So many requests may hold a body or do work at once.
const SEATS: usize = 4;

pub struct Desk {
    pool: ThreadPool,
    taken: AtomicUsize,
}

impl Desk {
    pub fn new() -> io::Result<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(SEATS).stack_size(STACK_BYTES).build();
        Ok(Self { pool: pool.map_err(io::Error::other)?, taken: AtomicUsize::new(0) })
    }
}

/// The right to work. It is taken before a body is read, and kept until the work ends even if the client has left.
pub struct Seat(Arc<Desk>);

impl Seat {
    pub async fn work<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let seated = move || {
            let seat = self;
            seat.0.pool.install(work)
        };
        tokio::task::spawn_blocking(seated).await.map_err(Refusal::fault)?
    }
}

impl<S: Sync> FromRequestParts<S> for Seat
where
    Arc<Desk>: FromRef<S>,
{
    type Rejection = Refusal;

    async fn from_request_parts(_: &mut Parts, state: &S) -> Answer<Self> {
        let desk = Arc::<Desk>::from_ref(state);
        match desk.taken.fetch_update(SeqCst, SeqCst, |taken| (taken < SEATS).then_some(taken + 1)) {
            Ok(_) => Ok(Seat(desk)),
            Err(_) => {
                Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, "the app is busy; try again in a moment"))
            }
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.taken.fetch_sub(1, SeqCst);
    }
}
