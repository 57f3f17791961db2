//! Work on rayon's pool. Each task runs under the [watch](crate::poly::watch) of the thread that gave it out. That
//! thread waits under none, since the pool may hand it someone else's task meanwhile.

use rayon::prelude::*;

use crate::poly::watch;

pub fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let own = watch::current();
    watch::under(None, || rayon::join(|| watch::under(own.clone(), a), || watch::under(own.clone(), b)))
}

/// The results of a task on each item, in order.
pub fn map<I, T, C>(items: I, task: impl Fn(I::Item) -> T + Send + Sync) -> C
where
    I: IntoParallelIterator,
    T: Send,
    C: FromParallelIterator<T>,
{
    let own = watch::current();
    watch::under(None, || items.into_par_iter().map(|item| watch::under(own.clone(), || task(item))).collect())
}
