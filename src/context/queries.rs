//! Occlusion queries (OpenGL 1.5, sections 4.1.7 and 6.1.12). They belong to one context.

use super::{Context, Dirty, Names};
use crate::context::debug::ObjectKind;
use crate::frame::Fence;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use std::collections::VecDeque;
use std::sync::atomic::{self, AtomicU64, Ordering};
use std::sync::{Arc, Weak};

const COUNTER_BITS: u32 = 32;

#[derive(Default)]
struct Query {
    /// Recorded draws hold it too, so the count is final once this is the only reference.
    samples: Arc<AtomicU64>,
    /// Results become available in the order of these numbers.
    serial: u64,
}

#[derive(Default)]
pub struct QueryState {
    objects: Names<Query>,
    active: Option<(u32, Arc<AtomicU64>)>,
    last_serial: u64,
    /// The queries whose draws may still be running, oldest first.
    unfinished: VecDeque<(u64, Weak<AtomicU64>)>,
    /// A fence after the query with this serial number.
    flushed: Option<(u64, Fence)>,
}

impl QueryState {
    /// Where the fragments that pass are counted.
    pub fn samples_passed(&self) -> Option<Arc<AtomicU64>> {
        self.active.as_ref().map(|active| active.1.clone())
    }

    fn forget_finished(&mut self) {
        let fenced = self.flushed.take_if(|flushed| flushed.1.is_done()).map_or(0, |flushed| flushed.0);
        while self.unfinished.front().is_some_and(|(serial, samples)| *serial <= fenced || samples.strong_count() <= 1)
        {
            self.unfinished.pop_front();
        }
        // Pairs with the release of each reference that a worker dropped.
        atomic::fence(Ordering::Acquire);
    }

    /// Whether the draws of the queries up to `serial` are known to be done.
    fn are_finished(&mut self, serial: u64) -> bool {
        self.forget_finished();
        self.unfinished.front().is_none_or(|oldest| oldest.0 > serial)
    }

    fn begin(&mut self, name: u32) -> Result {
        require(name != 0 && self.active.is_none(), Error::InvalidOperation("the name is zero, or a query is active"))?;
        let query = self.objects.get_or_create(name, Query::default);
        self.last_serial += 1;
        *query = Query { samples: Arc::default(), serial: self.last_serial };
        self.active = Some((name, query.samples.clone()));
        Ok(())
    }

    fn end(&mut self) -> Result {
        self.unfinished.try_reserve(1)?;
        let (_, samples) = self.active.take().ok_or(Error::InvalidOperation("no query is active"))?;
        self.forget_finished();
        // The query object holds one reference and this is another; any more belong to draws.
        if Arc::strong_count(&samples) > 2 {
            self.unfinished.push_back((self.last_serial, Arc::downgrade(&samples)));
        }
        Ok(())
    }

    /// The name of the active query, or zero.
    fn active_name(&self) -> u32 {
        self.active.as_ref().map_or(0, |active| active.0)
    }
}

fn check_target(target: GLenum) -> Result {
    require(target == gl::SAMPLES_PASSED, Error::InvalidEnum("the target is not GL_SAMPLES_PASSED"))
}

impl Context {
    /// gl: `GenQueries`
    pub fn gen_queries(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.queries.objects.generate(count, names)
    }

    /// gl: `DeleteQueries now`
    pub fn delete_queries(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice(gl::length(count)?).unwrap_or_default().iter() {
            self.forget_label(ObjectKind::Query, name);
            if self.queries.objects.remove(name).is_some() && name == self.queries.active_name() {
                self.end_query(gl::SAMPLES_PASSED)?;
            }
        }
        Ok(())
    }

    /// gl: `IsQuery`
    pub fn is_query(&mut self, name: u32) -> Result<bool> {
        Ok(self.queries.objects.get(name).is_some())
    }

    /// gl: `BeginQuery`
    pub fn begin_query(&mut self, target: GLenum, name: u32) -> Result {
        check_target(target)?;
        self.queries.begin(name)?;
        self.mark(Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `EndQuery`
    pub fn end_query(&mut self, target: GLenum) -> Result {
        check_target(target)?;
        self.queries.end()?;
        self.mark(Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `GetQueryiv`
    pub fn get_query(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        check_target(target)?;
        match pname {
            gl::CURRENT_QUERY => Ok(self.queries.active_name().into()),
            gl::QUERY_COUNTER_BITS => Ok(COUNTER_BITS.into()),
            _ => Err(Error::InvalidEnum("the parameter is unknown")),
        }
    }

    /// gl: `GetQueryObjectiv arg=i32::MAX.unsigned_abs()`
    /// gl: `GetQueryObjectuiv arg=u32::MAX`
    pub fn get_query_object(&mut self, largest: u32, name: u32, pname: GLenum) -> Result<Value> {
        require(name != self.queries.active_name(), Error::InvalidOperation("the query is active"))?;
        let serial = self.queries.objects.get(name).ok_or(Error::InvalidOperation("there is no such query"))?.serial;
        match pname {
            gl::QUERY_RESULT_AVAILABLE => Ok(self.advance_query(serial).into()),
            gl::QUERY_RESULT => {
                while !self.advance_query(serial) {}
                let count = self.queries.objects.get(name).map_or(0, |query| query.samples.load(Ordering::Relaxed));
                Ok((count.min(largest.into()) as u32).into())
            }
            _ => Err(Error::InvalidEnum("the parameter is unknown")),
        }
    }

    /// Whether the result is there. If it is not, the first call starts the drawing, and the second helps to end it:
    /// a program that polls would otherwise spin on a core that could draw.
    fn advance_query(&mut self, serial: u64) -> bool {
        if !self.queries.are_finished(serial) {
            match &self.queries.flushed {
                Some((last, fence)) if *last >= serial => fence.wait(),
                _ => {
                    let last_ended = self.queries.last_serial - u64::from(self.queries.active.is_some());
                    self.queries.flushed = Some((last_ended, self.renderer().flush()));
                }
            }
        }
        self.queries.are_finished(serial)
    }
}
