//! Adds the aliases of visuals to the two answers that list a server's visuals: the setup, and RENDER's formats.

use crate::glx::VisualAlias;
use crate::wire::{ByteOrder, Error, MESSAGE_BYTES, Reader, Result};

/// Copies a message piece by piece.
struct Copier<'a> {
    from: Reader<'a>,
    to: Vec<u8>,
    aliases: &'a [VisualAlias],
}

impl<'a> Copier<'a> {
    fn new(message: &'a [u8], order: ByteOrder, aliases: &'a [VisualAlias]) -> Copier<'a> {
        Copier { from: Reader::new(message, order), to: Vec::new(), aliases }
    }

    fn copy(&mut self, count: usize) -> Result<&'a [u8]> {
        self.from.bytes(count).inspect(|bytes| self.to.extend_from_slice(bytes))
    }

    fn field<T: bytemuck::Pod>(&self, record: &[u8], offset: usize) -> Result<T> {
        self.from.order().get(record, offset).ok_or(Error::Length)
    }

    /// Copies the visuals of one depth, whose records begin with their ID, and then each again for each of its aliases.
    /// Returns how many it added.
    fn copy_depth(&mut self, record_bytes: usize) -> Result<u16> {
        let order = self.from.order();
        let count_offset = self.to.len() + 2;
        let header = self.copy(8)?;
        let real_count: u16 = self.field(header, 2)?;
        let mut added = 0;
        for record in self.copy(usize::from(real_count) * record_bytes)?.chunks_exact(record_bytes) {
            let real: u32 = self.field(record, 0)?;
            for alias in self.aliases.iter().filter(|alias| alias.real == real) {
                order.push(&mut self.to, alias.id);
                self.to.extend_from_slice(&record[4..]);
                added += 1;
            }
        }
        order.set(&mut self.to, count_offset, real_count.checked_add(added).ok_or(Error::Length)?);
        Ok(added)
    }
}

pub fn extend_setup(setup: &[u8], order: ByteOrder, aliases: &[VisualAlias]) -> Result<Vec<u8>> {
    let mut copier = Copier::new(setup, order, aliases);
    let header = copier.copy(40)?;
    let vendor_bytes: u16 = copier.field(header, 24)?;
    let [screens, formats] = [header[28], header[29]];
    copier.copy(usize::from(vendor_bytes).next_multiple_of(4) + 8 * usize::from(formats))?;
    for _ in 0..screens {
        let depths = copier.copy(40)?[39];
        for _ in 0..depths {
            copier.copy_depth(24)?;
        }
    }
    let words = u16::try_from((copier.to.len() - 8) / 4).map_err(|_| Error::Length)?;
    order.set(&mut copier.to, 6, words);
    Ok(copier.to)
}

/// For the reply of `RenderQueryPictFormats`, without which Xft and cairo cannot draw in a window of that visual.
pub fn extend_pict_formats(reply: &[u8], order: ByteOrder, aliases: &[VisualAlias]) -> Result<Vec<u8>> {
    let mut copier = Copier::new(reply, order, aliases);
    let header = copier.copy(MESSAGE_BYTES)?;
    let [formats, screens, _depths, mut visuals] = Reader::new(&header[8..], order).array::<u32, 4>()?;
    copier.copy((formats as usize).saturating_mul(28))?;
    for _ in 0..screens {
        let screen = copier.copy(8)?;
        for _ in 0..copier.field::<u32>(screen, 0)? {
            visuals += u32::from(copier.copy_depth(8)?);
        }
    }
    copier.copy(copier.from.rest().len())?;
    let words = (copier.to.len() - MESSAGE_BYTES) / 4;
    order.set(&mut copier.to, 4, words as u32);
    order.set(&mut copier.to, 20, visuals);
    Ok(copier.to)
}
