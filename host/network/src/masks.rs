//! The masks that a program's routes share.

use pulsekernel_spec::npu::Mask;

/// The index of `mask` among `masks`, which gain it if they lack it.
pub(crate) fn share(masks: &mut Vec<Mask>, mask: &Mask) -> usize {
    let known = masks.iter().position(|each| each == mask);
    known.unwrap_or_else(|| {
        masks.push(mask.clone());
        masks.len() - 1
    })
}

/// How many weights of the mask memory they take.
pub(crate) fn footprint(masks: &[Mask]) -> u32 {
    masks.iter().map(Mask::footprint).sum()
}
