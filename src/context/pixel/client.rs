//! Reaching an image's memory: the program's own, a pixel buffer object, or the copy in a display list.

use crate::context::Context;
use crate::gl::{BufferOffset, ClientPtr, ClientPtrMut, Error, Result, require};
use crate::image::{ClientComponents, ClientFormat, ClientImage, ClientLayout, DataType, ElementType, PixelStore};
use std::ops::Range;
use std::sync::Arc;

/// The image that a command is about to read or write.
#[derive(Clone, Copy)]
pub struct ClientImageShape {
    format: ClientFormat,
    size: [usize; 3],
    modes: StoreModes,
}

/// Which of the pixel storage modes apply.
#[derive(Clone, Copy)]
enum StoreModes {
    None,
    Flat,
    All,
}

impl ClientImageShape {
    /// An image of one to three `dimensions`, placed by the pixel storage modes.
    pub fn image(format: ClientFormat, size: [usize; 3], dimensions: usize) -> ClientImageShape {
        ClientImageShape { format, size, modes: if dimensions == 3 { StoreModes::All } else { StoreModes::Flat } }
    }

    pub fn flat(format: ClientFormat, width: usize, height: usize) -> ClientImageShape {
        ClientImageShape::image(format, [width, height, 1], 2)
    }

    /// A plain array, as compressed images and pixel maps are.
    pub fn array(element: ElementType, count: usize) -> ClientImageShape {
        let format = ClientFormat { components: ClientComponents::Red, data_type: DataType::Scalar(element) };
        ClientImageShape { format, size: [count, 1, 1], modes: StoreModes::None }
    }

    fn layout(self, store: PixelStore) -> Result<ClientLayout> {
        let store = match self.modes {
            StoreModes::None => PixelStore::default(),
            StoreModes::Flat => store.flat(),
            StoreModes::All => store,
        };
        ClientLayout::new(&store, self.format, self.size)
            .ok_or(Error::InvalidOperation("the image is larger than the address space"))
    }
}

/// Where `layout` lies in a buffer object of `len` bytes, if the command's pointer is `offset`.
fn place_in_buffer(layout: &ClientLayout, BufferOffset(offset): BufferOffset, len: usize) -> Result<Range<usize>> {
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
pub struct BorrowedImage<'a> {
    layout: ClientLayout,
    memory: ImageMemory<'a>,
}

enum ImageMemory<'a> {
    Client(&'a [u8]),
    Shared(Arc<Vec<u8>>, Range<usize>),
}

impl BorrowedImage<'_> {
    pub fn image(&self) -> ClientImage<'_> {
        let bytes = match &self.memory {
            ImageMemory::Client(bytes) => bytes,
            ImageMemory::Shared(bytes, span) => &bytes[span.clone()],
        };
        ClientImage { layout: self.layout, bytes }
    }

    fn capture(&self) -> Result<BorrowedImage<'static>> {
        let (layout, bytes) = self.image().capture()?;
        Ok(BorrowedImage { layout, memory: ImageMemory::Shared(Arc::new(bytes), layout.span()) })
    }
}

impl Context {
    /// `None` for a null pointer or an empty image.
    pub(in crate::context) fn source<'a>(
        &self,
        pointer: ClientPtr<'a>,
        shape: ClientImageShape,
    ) -> Result<Option<BorrowedImage<'a>>> {
        let layout = self.unpack_layout(shape)?;
        let span = layout.span();
        let memory = match &self.geometry.buffers.pixel_unpack {
            Some(buffer) => {
                let bytes = buffer.contents()?;
                let place = place_in_buffer(&layout, pointer.buffer_offset(), bytes.len())?;
                Some(ImageMemory::Shared(bytes, place))
            }
            None => pointer.bytes(span.start, span.len()).map(ImageMemory::Client),
        };
        Ok(memory.filter(|_| !span.is_empty()).map(|memory| BorrowedImage { layout, memory }))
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
        command: Result<(C, ClientImageShape)>,
        run: fn(&mut Context, &C, Option<ClientImage>) -> Result,
    ) -> Result {
        let opened = command.and_then(|(command, shape)| Ok((command, self.source(pointer, shape)?)));
        let run = move |context: &mut Context, (command, source): &(C, Option<BorrowedImage>)| {
            run(context, command, source.as_ref().map(BorrowedImage::image))
        };
        if !self.compiling() {
            return run(self, &opened?);
        }
        let captured = opened.and_then(|(command, source)| Ok((command, source.map(|s| s.capture()).transpose()?)));
        self.run_or_record(captured, move |context, captured| run(context, captured))
    }

    pub(in crate::context) fn unpack_layout(&self, shape: ClientImageShape) -> Result<ClientLayout> {
        shape.layout(self.pixels.unpack)
    }

    pub(in crate::context) fn pack_layout(&self, shape: ClientImageShape) -> Result<ClientLayout> {
        shape.layout(self.pixels.pack)
    }

    /// Calls `write` with the span of `part`, unless that is empty or the pointer is null. `part` is a crop of `whole`,
    /// all of which must fit in a buffer object.
    pub(in crate::context) fn write_image(
        &self,
        mut pointer: ClientPtrMut,
        (whole, part): (&ClientLayout, &ClientLayout),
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
    pub(in crate::context) fn write_array(&self, pointer: ClientPtrMut, element: ElementType, bytes: &[u8]) -> Result {
        let layout = self.pack_layout(ClientImageShape::array(element, bytes.len() / element.bytes()))?;
        self.write_image(pointer, (&layout, &layout), |out| out.copy_from_slice(bytes))
    }
}
