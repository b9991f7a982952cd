//! Occlusion queries (OpenGL 1.5, sections 4.1.7 and 6.1.12). They belong to one context.

use super::{Context, Dirty, Names};
use crate::frame::Fence;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Result, Value, require};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const COUNTER_BITS: u32 = 32;

#[derive(Default)]
struct Query {
    /// Recorded draws hold it too, so the count is final once this is the only reference.
    samples: Arc<AtomicU64>,
    /// Set by the first question about an unfinished query.
    fence: Option<Fence>,
}

#[derive(Default)]
pub struct State {
    objects: Names<Query>,
    active: Option<(u32, Arc<AtomicU64>)>,
}

impl State {
    /// Where the fragments that pass are counted.
    pub fn samples_passed(&self) -> Option<Arc<AtomicU64>> {
        self.active.as_ref().map(|active| active.1.clone())
    }

    /// Zero if no query is active.
    fn active_name(&self) -> u32 {
        self.active.as_ref().map_or(0, |active| active.0)
    }
}

fn check_target(target: GLenum) -> Result {
    require(target == gl::SAMPLES_PASSED, Error::InvalidEnum)
}

impl Context {
    /// gl: `GenQueries`
    pub fn gen_queries(&mut self, count: i32, names: ClientPtrMut) -> Result {
        self.queries.objects.generate(count, names)
    }

    /// gl: `DeleteQueries now`
    pub fn delete_queries(&mut self, count: i32, names: ClientPtr) -> Result {
        for &name in names.slice(gl::length(count)?).unwrap_or_default().iter() {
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
        require(name != 0 && self.queries.active.is_none(), Error::InvalidOperation)?;
        let query = self.queries.objects.get_or_create(name, Query::default);
        *query = Query::default();
        self.queries.active = Some((name, query.samples.clone()));
        self.mark(Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `EndQuery`
    pub fn end_query(&mut self, target: GLenum) -> Result {
        check_target(target)?;
        self.queries.active.take().ok_or(Error::InvalidOperation)?;
        self.mark(Dirty::FRAGMENT);
        Ok(())
    }

    /// gl: `GetQueryiv`
    pub fn get_query(&mut self, target: GLenum, pname: GLenum) -> Result<Value> {
        check_target(target)?;
        match pname {
            gl::CURRENT_QUERY => Ok(self.queries.active_name().into()),
            gl::QUERY_COUNTER_BITS => Ok(COUNTER_BITS.into()),
            _ => Err(Error::InvalidEnum),
        }
    }

    /// gl: `GetQueryObjectiv arg=i32::MAX.unsigned_abs()`
    /// gl: `GetQueryObjectuiv arg=u32::MAX`
    pub fn get_query_object(&mut self, largest: u32, name: u32, pname: GLenum) -> Result<Value> {
        require(name != self.queries.active_name(), Error::InvalidOperation)?;
        self.query(name)?;
        match pname {
            gl::QUERY_RESULT_AVAILABLE => Ok(self.advance_query(name)?.into()),
            gl::QUERY_RESULT => {
                while !self.advance_query(name)? {}
                Ok((self.query(name)?.samples.load(Ordering::Relaxed).min(largest.into()) as u32).into())
            }
            _ => Err(Error::InvalidEnum),
        }
    }

    fn query(&mut self, name: u32) -> Result<&mut Query> {
        require(self.is_query(name)?, Error::InvalidOperation)?;
        Ok(self.queries.objects.get_or_create(name, Query::default))
    }

    /// Whether the result is there. If it is not, the first call starts the drawing, and the second helps to end it:
    /// a program that polls would otherwise spin on a core that could draw.
    fn advance_query(&mut self, name: u32) -> Result<bool> {
        let query = self.query(name)?;
        if let Some(fence) = &query.fence {
            fence.wait();
        } else if Arc::get_mut(&mut query.samples).is_none() {
            let fence = self.renderer().flush();
            return Ok(self.query(name)?.fence.insert(fence).is_done());
        }
        Ok(true)
    }
}
