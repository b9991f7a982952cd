//! The values of the X protocol in a client's byte order: reading requests, and writing replies and errors.

use bytemuck::Pod;

/// The most bytes in one request: what BIG-REQUESTS allows on X.Org.
pub const MAX_REQUEST_BYTES: usize = (16 << 20) - 4;

/// The most bytes in one large rendering command or one reply: 8192x8192 pixels of four bytes, and a header.
pub const MAX_PAYLOAD_BYTES: usize = (256 << 20) + 256;

/// The size of an error, of an event, and of a reply without its lists.
pub const MESSAGE_BYTES: usize = 32;

/// A client's byte order, as against this machine's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Native,
    Swapped,
}

impl ByteOrder {
    /// The order that the first byte of a connection announces.
    pub fn announced_by(byte: u8) -> Option<ByteOrder> {
        let is_little = match byte {
            b'l' => true,
            b'B' => false,
            _ => return None,
        };
        Some(if is_little == cfg!(target_endian = "little") { ByteOrder::Native } else { ByteOrder::Swapped })
    }

    /// Turns a value from this order to the machine's, or back.
    #[inline(always)]
    pub fn convert<T: Pod>(self, mut value: T) -> T {
        if self == ByteOrder::Swapped {
            bytemuck::bytes_of_mut(&mut value).reverse();
        }
        value
    }

    /// The value at `offset`, if `bytes` reaches that far.
    pub fn get<T: Pod>(self, bytes: &[u8], offset: usize) -> Option<T> {
        Reader::new(bytes.get(offset..)?, self).read().ok()
    }

    /// Replaces the value at `offset`, which must lie inside `bytes`.
    pub fn set<T: Pod>(self, bytes: &mut [u8], offset: usize, value: T) {
        bytes[offset..offset + size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&self.convert(value)));
    }

    pub fn push<T: Pod>(self, bytes: &mut Vec<u8>, value: T) {
        bytes.extend_from_slice(bytemuck::bytes_of(&self.convert(value)));
    }
}

/// The errors of core X and of GLX, most with the ID or value at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Request,
    Value(u32),
    Window(u32),
    Pixmap(u32),
    Font(u32),
    Match,
    Access,
    Alloc,
    IdChoice(u32),
    Length,
    GlxContext(u32),
    GlxContextState(u32),
    GlxDrawable(u32),
    GlxPixmap(u32),
    GlxContextTag(u32),
    GlxCurrentWindow(u32),
    GlxRenderRequest(u32),
    GlxLargeRequest(u32),
    GlxUnsupportedPrivateRequest(u32),
    GlxFbConfig(u32),
    GlxPbuffer(u32),
    GlxCurrentDrawable(u32),
    GlxWindow(u32),
    GlxProfile,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    /// The error's code on a display whose GLX errors begin at `first_glx_error`, and the value at fault.
    pub fn encode(self, first_glx_error: u8) -> (u8, u32) {
        let glx = |number: u8| first_glx_error.wrapping_add(number);
        match self {
            Error::Request => (1, 0),
            Error::Value(value) => (2, value),
            Error::Window(id) => (3, id),
            Error::Pixmap(id) => (4, id),
            Error::Font(id) => (7, id),
            Error::Match => (8, 0),
            Error::Access => (10, 0),
            Error::Alloc => (11, 0),
            Error::IdChoice(id) => (14, id),
            Error::Length => (16, 0),
            Error::GlxContext(id) => (glx(0), id),
            Error::GlxContextState(tag) => (glx(1), tag),
            Error::GlxDrawable(id) => (glx(2), id),
            Error::GlxPixmap(id) => (glx(3), id),
            Error::GlxContextTag(tag) => (glx(4), tag),
            Error::GlxCurrentWindow(id) => (glx(5), id),
            Error::GlxRenderRequest(commands_done) => (glx(6), commands_done),
            Error::GlxLargeRequest(value) => (glx(7), value),
            Error::GlxUnsupportedPrivateRequest(code) => (glx(8), code),
            Error::GlxFbConfig(id) => (glx(9), id),
            Error::GlxPbuffer(id) => (glx(10), id),
            Error::GlxCurrentDrawable(id) => (glx(11), id),
            Error::GlxWindow(id) => (glx(12), id),
            Error::GlxProfile => (glx(13), 0),
        }
    }
}

#[inline(always)]
pub fn require(condition: bool, error: Error) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

/// A `GLsizei` as a number of values. A command with a negative one has no values, and GL raises its error.
#[inline(always)]
pub fn count(size: i32) -> usize {
    usize::try_from(size).unwrap_or(0)
}

/// Takes values from the front of a request. Reading past its end is [`Error::Length`].
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    order: ByteOrder,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], order: ByteOrder) -> Reader<'a> {
        Reader { bytes, order }
    }

    #[inline(always)]
    pub fn order(&self) -> ByteOrder {
        self.order
    }

    /// The bytes that are not read yet.
    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.bytes.split_off(..count).ok_or(Error::Length)
    }

    #[inline(always)]
    pub fn read<T: Pod>(&mut self) -> Result<T> {
        let value = bytemuck::pod_read_unaligned(self.bytes(size_of::<T>())?);
        Ok(self.order.convert(value))
    }

    #[inline(always)]
    pub fn array<T: Pod, const N: usize>(&mut self) -> Result<[T; N]> {
        let mut values = [T::zeroed(); N];
        bytemuck::cast_slice_mut(&mut values).copy_from_slice(self.bytes(size_of::<[T; N]>())?);
        if self.order == ByteOrder::Swapped {
            for value in &mut values {
                *value = ByteOrder::Swapped.convert(*value);
            }
        }
        Ok(values)
    }

    /// Allocates only once the request is known to hold the values.
    pub fn list<T: Pod>(&mut self, count: usize) -> Result<Vec<T>> {
        let bytes = self.bytes(count.checked_mul(size_of::<T>()).ok_or(Error::Length)?)?;
        let decode = |bytes| self.order.convert(bytemuck::pod_read_unaligned(bytes));
        Ok(bytes.chunks_exact(size_of::<T>()).map(decode).collect())
    }

    /// Checks that nothing but padding is left.
    #[inline(always)]
    pub fn finish(self) -> Result {
        require(self.bytes.len() < 4, Error::Length)
    }

    /// Reads a request, or the rest of one, that is exactly `N` words.
    pub fn words<const N: usize>(mut self) -> Result<[u32; N]> {
        let words = self.array()?;
        self.finish().map(|()| words)
    }
}

/// A reply under construction.
pub struct Reply {
    bytes: Vec<u8>,
    order: ByteOrder,
}

impl Reply {
    /// Where the six words that a reply's header leaves to its request begin.
    const FIELDS: usize = 8;

    /// A reply whose header holds these words, and then zeros.
    pub fn new(order: ByteOrder, fields: &[u32]) -> Reply {
        let mut reply = Reply { bytes: vec![0; MESSAGE_BYTES], order };
        for (field, &value) in fields.iter().enumerate() {
            reply.set_field(field, value);
        }
        reply
    }

    pub fn of_value(order: ByteOrder, value: impl Into<u32>) -> Reply {
        Reply::new(order, &[value.into()])
    }

    /// A reply with a string and its terminator, whose length is the second field.
    pub fn of_string(order: ByteOrder, string: &str) -> Reply {
        let mut reply = Reply::new(order, &[0, string.len() as u32 + 1]);
        reply.bytes.extend(string.bytes().chain([0]));
        reply
    }

    /// Stores a value of any size at the start of one of the header's six words.
    pub fn set_field<T: Pod>(&mut self, field: usize, value: T) {
        self.order.set(&mut self.bytes, Reply::FIELDS + 4 * field, value);
    }

    /// Appends a list.
    pub fn with<T: Pod>(mut self, values: &[T]) -> Reply {
        self.bytes.reserve(size_of_val(values));
        values.iter().for_each(|&value| self.order.push(&mut self.bytes, value));
        self
    }

    /// Appends zeros for the caller to write over, or fails if they are too many.
    pub fn append_zeros(&mut self, count: usize) -> Result<&mut [u8]> {
        require(count <= MAX_PAYLOAD_BYTES, Error::Alloc)?;
        self.bytes.try_reserve_exact(count.next_multiple_of(4)).map_err(|_| Error::Alloc)?;
        let start = self.bytes.len();
        self.bytes.resize(start + count, 0);
        Ok(&mut self.bytes[start..])
    }

    /// The bytes to send, as the answer to request number `sequence`.
    pub fn encode(mut self, sequence: u16) -> Vec<u8> {
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        let words = (self.bytes.len() - MESSAGE_BYTES) / 4;
        self.bytes[0] = 1;
        self.order.set(&mut self.bytes, 2, sequence);
        self.order.set(&mut self.bytes, 4, words as u32);
        self.bytes
    }
}
