//! Reaching an image's memory: the program's own, a pixel buffer object, or the copy in a display list.

use crate::context::Context;
use crate::gl::{BufferOffset, ClientPtr, ClientPtrMut, Error, Result, require};
use crate::image::{ClientImage, Components, DataType, Format, Layout, Scalar, Store};
use std::ops::Range;
use std::sync::Arc;

/// The image that a command is about to read or write.
#[derive(Clone, Copy)]
pub struct Wanted {
    format: Format,
    size: [usize; 3],
    modes: Modes,
}

/// Which of the pixel storage modes apply.
#[derive(Clone, Copy)]
enum Modes {
    None,
    Flat,
    All,
}

impl Wanted {
    /// An image of one to three `dimensions`, placed by the pixel storage modes.
    pub fn image(format: Format, size: [usize; 3], dimensions: usize) -> Wanted {
        Wanted { format, size, modes: if dimensions == 3 { Modes::All } else { Modes::Flat } }
    }

    pub fn flat(format: Format, width: usize, height: usize) -> Wanted {
        Wanted::image(format, [width, height, 1], 2)
    }

    /// A plain array, as compressed images and pixel maps are.
    pub fn array(element: Scalar, count: usize) -> Wanted {
        let format = Format { components: Components::Red, data_type: DataType::Scalar(element) };
        Wanted { format, size: [count, 1, 1], modes: Modes::None }
    }

    fn layout(self, store: Store) -> Result<Layout> {
        let store = match self.modes {
            Modes::None => Store::default(),
            Modes::Flat => store.flat(),
            Modes::All => store,
        };
        Layout::new(&store, self.format, self.size)
            .ok_or(Error::InvalidOperation("the image is larger than the address space"))
    }
}

/// Where `layout` lies in a buffer object of `len` bytes, if the command's pointer is `offset`.
fn place_in_buffer(layout: &Layout, BufferOffset(offset): BufferOffset, len: usize) -> Result<Range<usize>> {
    let span = layout.span();
    if span.is_empty() {
        return Ok(span);
    }
    let fits = offset.checked_add(span.end).is_some_and(|end| end <= len);
    require(
        fits && offset.is_multiple_of(layout.format.data_type.bytes()),
        Error::InvalidOperation("the image is misaligned, or ends beyond the buffer object"),
    )?;
    Ok(offset + span.start..offset + span.end)
}

/// An image that a command reads.
pub struct Source<'a> {
    layout: Layout,
    memory: Memory<'a>,
}

enum Memory<'a> {
    Client(&'a [u8]),
    Shared(Arc<Vec<u8>>, Range<usize>),
}

impl Source<'_> {
    pub fn image(&self) -> ClientImage<'_> {
        let bytes = match &self.memory {
            Memory::Client(bytes) => bytes,
            Memory::Shared(bytes, span) => &bytes[span.clone()],
        };
        ClientImage { layout: self.layout, bytes }
    }

    fn capture(&self) -> Result<Source<'static>> {
        let (layout, bytes) = self.image().capture()?;
        Ok(Source { layout, memory: Memory::Shared(Arc::new(bytes), layout.span()) })
    }
}

impl Context {
    /// `None` for a null pointer or an empty image.
    pub(in crate::context) fn source<'a>(&self, pointer: ClientPtr<'a>, wanted: Wanted) -> Result<Option<Source<'a>>> {
        let layout = self.unpack_layout(wanted)?;
        let span = layout.span();
        let memory = match &self.geometry.buffers.pixel_unpack {
            Some(buffer) => {
                let bytes = buffer.contents()?;
                let place = place_in_buffer(&layout, pointer.buffer_offset(), bytes.len())?;
                Some(Memory::Shared(bytes, place))
            }
            None => pointer.bytes(span.start, span.len()).map(Memory::Client),
        };
        Ok(memory.filter(|_| !span.is_empty()).map(|memory| Source { layout, memory }))
    }

    /// Runs a command, records it in the open display list, or both. `command` is the outcome of the checks that need
    /// no state; a list holds its error too.
    pub(in crate::context) fn run_or_record<C: Send + Sync + 'static>(
        &mut self,
        command: Result<C>,
        run: impl Fn(&mut Context, &C) -> Result + Copy + Send + Sync + 'static,
    ) -> Result {
        let perform = move |context: &mut Context, command: &Result<C>| run(context, command.as_ref().map_err(|e| *e)?);
        if !self.compiling() {
            return perform(self, &command);
        }
        let command = Arc::new(command);
        let recorded = Arc::clone(&command);
        self.record(move |context| perform(context, &recorded))?;
        if self.executing() { perform(self, &command) } else { Ok(()) }
    }

    /// As [`Context::run_or_record`], for a command that reads an image. A list gets a copy of it.
    pub(in crate::context) fn run_with_image<C: Send + Sync + 'static>(
        &mut self,
        pointer: ClientPtr,
        command: Result<(C, Wanted)>,
        run: fn(&mut Context, &C, Option<ClientImage>) -> Result,
    ) -> Result {
        let opened = command.and_then(|(command, wanted)| Ok((command, self.source(pointer, wanted)?)));
        let run = move |context: &mut Context, (command, source): &(C, Option<Source>)| {
            run(context, command, source.as_ref().map(Source::image))
        };
        if !self.compiling() {
            return run(self, &opened?);
        }
        let captured = opened.and_then(|(command, source)| Ok((command, source.map(|s| s.capture()).transpose()?)));
        self.run_or_record(captured, move |context, captured| run(context, captured))
    }

    pub(in crate::context) fn unpack_layout(&self, wanted: Wanted) -> Result<Layout> {
        wanted.layout(self.pixels.unpack)
    }

    pub(in crate::context) fn pack_layout(&self, wanted: Wanted) -> Result<Layout> {
        wanted.layout(self.pixels.pack)
    }

    /// Calls `write` with the span of `part`, unless that is empty or the pointer is null. `part` is a crop of `whole`,
    /// all of which must fit in a buffer object.
    pub(in crate::context) fn write_image(
        &self,
        mut pointer: ClientPtrMut,
        (whole, part): (&Layout, &Layout),
        write: impl FnOnce(&mut [u8]),
    ) -> Result {
        let write = |bytes: &mut [u8]| {
            if !bytes.is_empty() {
                write(bytes);
            }
        };
        let Some(buffer) = &self.geometry.buffers.pixel_pack else {
            write(pointer.bytes(part.span().start, part.span().len()).unwrap_or_default());
            return Ok(());
        };
        buffer.modify(|bytes| {
            let offset = pointer.buffer_offset();
            let len = bytes.len();
            place_in_buffer(whole, offset, len)?;
            write(&mut bytes[place_in_buffer(part, offset, len)?]);
            Ok(())
        })?
    }

    /// Returns a plain array to the program.
    pub(in crate::context) fn write_array(&self, pointer: ClientPtrMut, element: Scalar, bytes: &[u8]) -> Result {
        let layout = self.pack_layout(Wanted::array(element, bytes.len() / element.bytes()))?;
        self.write_image(pointer, (&layout, &layout), |out| out.copy_from_slice(bytes))
    }
}
