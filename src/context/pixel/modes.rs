//! The modes of pixel storage, transfer and zoom, and the pixel maps (sections 3.6.1 and 3.6.3).

use super::{ClientImageShape, PixelState};
use crate::context::Context;
use crate::gl::{self, ClientPtr, ClientPtrMut, Error, GLenum, Params, Result, Value, numbered, require};
use crate::image::{ElementType, MAX_PIXEL_MAP};

/// A variable that a `pname` sets and queries.
enum PixelMode<'a> {
    Flag(&'a mut bool),
    Count(&'a mut u32),
    Integer(&'a mut i32),
    Float(&'a mut f32),
}

impl PixelMode<'_> {
    fn set(self, param: Params) -> Result {
        match self {
            PixelMode::Flag(flag) => *flag = param.boolean(),
            PixelMode::Count(count) => *count = gl::length(param.int())? as u32,
            PixelMode::Integer(integer) => *integer = param.int(),
            PixelMode::Float(float) => *float = param.float(),
        }
        Ok(())
    }

    fn value(self) -> Value {
        match self {
            PixelMode::Flag(flag) => (*flag).into(),
            PixelMode::Count(count) => (*count).into(),
            PixelMode::Integer(integer) => (*integer).into(),
            PixelMode::Float(float) => (*float).into(),
        }
    }
}

impl PixelState {
    fn storage_mode(&mut self, pname: GLenum) -> Option<PixelMode<'_>> {
        let packs =
            matches!(pname, gl::PACK_SWAP_BYTES..=gl::PACK_ALIGNMENT | gl::PACK_SKIP_IMAGES | gl::PACK_IMAGE_HEIGHT);
        let store = if packs { &mut self.pack } else { &mut self.unpack };
        Some(match pname {
            gl::PACK_SWAP_BYTES | gl::UNPACK_SWAP_BYTES => PixelMode::Flag(&mut store.swap_bytes),
            gl::PACK_LSB_FIRST | gl::UNPACK_LSB_FIRST => PixelMode::Flag(&mut store.lsb_first),
            gl::PACK_ROW_LENGTH | gl::UNPACK_ROW_LENGTH => PixelMode::Count(&mut store.row_length),
            gl::PACK_IMAGE_HEIGHT | gl::UNPACK_IMAGE_HEIGHT => PixelMode::Count(&mut store.image_height),
            gl::PACK_SKIP_PIXELS | gl::UNPACK_SKIP_PIXELS => PixelMode::Count(&mut store.skip_pixels),
            gl::PACK_SKIP_ROWS | gl::UNPACK_SKIP_ROWS => PixelMode::Count(&mut store.skip_rows),
            gl::PACK_SKIP_IMAGES | gl::UNPACK_SKIP_IMAGES => PixelMode::Count(&mut store.skip_images),
            gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT => PixelMode::Count(&mut store.alignment),
            _ => return None,
        })
    }

    fn transfer_mode(&mut self, pname: GLenum) -> Option<PixelMode<'_>> {
        let modes = &mut self.transfer.modes;
        Some(match pname {
            gl::MAP_COLOR => PixelMode::Flag(&mut modes.map_color),
            gl::MAP_STENCIL => PixelMode::Flag(&mut modes.map_stencil),
            gl::INDEX_SHIFT => PixelMode::Integer(&mut modes.index_shift),
            gl::INDEX_OFFSET => PixelMode::Integer(&mut modes.index_offset),
            gl::RED_SCALE => PixelMode::Float(&mut modes.scale[0]),
            gl::GREEN_SCALE => PixelMode::Float(&mut modes.scale[1]),
            gl::BLUE_SCALE => PixelMode::Float(&mut modes.scale[2]),
            gl::ALPHA_SCALE => PixelMode::Float(&mut modes.scale[3]),
            gl::DEPTH_SCALE => PixelMode::Float(&mut modes.depth_scale),
            gl::RED_BIAS => PixelMode::Float(&mut modes.bias[0]),
            gl::GREEN_BIAS => PixelMode::Float(&mut modes.bias[1]),
            gl::BLUE_BIAS => PixelMode::Float(&mut modes.bias[2]),
            gl::ALPHA_BIAS => PixelMode::Float(&mut modes.bias[3]),
            gl::DEPTH_BIAS => PixelMode::Float(&mut modes.depth_bias),
            _ => return None,
        })
    }
}

/// The number of a pixel map, the type in which a command passes its entries, and the value of that type that is
/// stored as 1. Indexes are stored as they are.
fn parse_map(map: GLenum, element: GLenum) -> Result<(usize, ElementType, f64)> {
    let (scalar, unit) = match element {
        gl::UNSIGNED_SHORT => (ElementType::U16, u16::MAX.into()),
        gl::UNSIGNED_INT => (ElementType::U32, u32::MAX.into()),
        _ => (ElementType::F32, 1.0),
    };
    Ok((
        numbered(map, gl::PIXEL_MAP_I_TO_I, 10, "the pixel map is unknown")?,
        scalar,
        if map > gl::PIXEL_MAP_S_TO_S { unit } else { 1.0 },
    ))
}

impl PixelState {
    pub(in crate::context) fn value(&mut self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::ZOOM_X => self.zoom[0].into(),
            gl::ZOOM_Y => self.zoom[1].into(),
            gl::MAX_PIXEL_MAP_TABLE => MAX_PIXEL_MAP.into(),
            gl::PIXEL_MAP_I_TO_I_SIZE..=gl::PIXEL_MAP_A_TO_A_SIZE => {
                self.transfer.map((pname - gl::PIXEL_MAP_I_TO_I_SIZE) as usize).len().into()
            }
            _ => {
                return self
                    .storage_mode(pname)
                    .map(PixelMode::value)
                    .or_else(|| self.transfer_mode(pname).map(PixelMode::value));
            }
        })
    }
}

impl Context {
    /// gl: `PixelStore{i,f} now`
    pub fn pixel_store(&mut self, pname: GLenum, param: Params) -> Result {
        let aligns = matches!(pname, gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT);
        require(
            !aligns || matches!(param.int(), 1 | 2 | 4 | 8),
            Error::InvalidValue("the alignment is not 1, 2, 4 or 8"),
        )?;
        self.pixels.storage_mode(pname).ok_or(Error::InvalidEnum("the parameter is unknown"))?.set(param)
    }

    /// gl: `PixelTransfer{i,f}`
    pub fn pixel_transfer(&mut self, pname: GLenum, param: Params) -> Result {
        self.pixels.transfer_mode(pname).ok_or(Error::InvalidEnum("the parameter is unknown"))?.set(param)
    }

    /// gl: `PixelZoom`
    pub fn pixel_zoom(&mut self, x: f32, y: f32) -> Result {
        self.pixels.zoom = [x, y];
        Ok(())
    }

    /// gl: `PixelMap{f,ui,us}v records`
    pub fn pixel_map(&mut self, map: GLenum, size: i32, values: ClientPtr) -> Result {
        let entries = self.read_pixel_map(map, size, values);
        self.run_or_record(entries, |context, (number, entries)| {
            context.pixels.transfer.maps[*number].clone_from(entries);
            Ok(())
        })
    }

    fn read_pixel_map(&self, map: GLenum, size: i32, values: ClientPtr) -> Result<(usize, Vec<f32>)> {
        let (number, scalar, unit) = parse_map(map, values.element())?;
        let size = gl::length(size)?;
        let by_index = map <= gl::PIXEL_MAP_I_TO_A;
        require(
            (1..=MAX_PIXEL_MAP).contains(&size) && (size.is_power_of_two() || !by_index),
            Error::InvalidValue("the size is out of range, or not a power of two"),
        )?;
        let source = self
            .source(values, ClientImageShape::array(scalar, size))?
            .ok_or(Error::InvalidValue("the pointer is null"))?;
        let entry = |bytes: &[u8]| {
            let value = match scalar {
                ElementType::U16 => f64::from(bytemuck::pod_read_unaligned::<u16>(bytes)),
                ElementType::U32 => f64::from(bytemuck::pod_read_unaligned::<u32>(bytes)),
                _ => f64::from(bytemuck::pod_read_unaligned::<f32>(bytes)),
            };
            (if map > gl::PIXEL_MAP_S_TO_S { (value / unit).clamp(0.0, 1.0) } else { value }) as f32
        };
        Ok((number, source.image().bytes.chunks(scalar.bytes()).map(entry).collect()))
    }

    /// The bytes that `glGetPixelMap` writes, if each entry has `entry_size`.
    pub fn pixel_map_extent(&self, map: GLenum, entry_size: usize) -> usize {
        let entries = parse_map(map, gl::FLOAT).map(|(number, ..)| self.pixels.transfer.map(number).len());
        self.packed_bytes(entries.map(|entries| ClientImageShape::array(ElementType::U8, entries * entry_size)))
    }

    /// gl: `GetPixelMap{f,ui,us}v`
    pub fn get_pixel_map(&mut self, map: GLenum, values: ClientPtrMut) -> Result {
        let (number, scalar, unit) = parse_map(map, values.element())?;
        let word = |&entry: &f32| match scalar {
            ElementType::F32 => entry.to_bits(),
            _ => (f64::from(entry) * unit).round() as u32,
        };
        let words = self.pixels.transfer.map(number).iter().map(word);
        let bytes: Vec<u8> = words.flat_map(|word| word.to_le_bytes().into_iter().take(scalar.bytes())).collect();
        self.write_array(values, scalar, &bytes)
    }
}
