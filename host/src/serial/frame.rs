//! Frames: a CRC and byte stuffing around a payload.

use pulsekernel_spec::serial::{END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE, MAX_PAYLOAD};

const CRC_BYTES: usize = 4;

/// The bytes that carry `payload` on the line.
pub(super) fn encode(payload: &[u8]) -> Vec<u8> {
    let mut line = vec![END];
    for &byte in payload
        .iter()
        .chain(&crc32fast::hash(payload).to_le_bytes())
    {
        match byte {
            END => line.extend([ESCAPE, ESCAPED_END]),
            ESCAPE => line.extend([ESCAPE, ESCAPED_ESCAPE]),
            _ => line.push(byte),
        }
    }
    line.push(END);
    line
}

/// Finds the undamaged frames in a stream of bytes, in bounded memory.
#[derive(Default)]
pub(super) struct Decoder {
    frame: Vec<u8>,
    escaped: bool,
}

impl Decoder {
    /// Takes the next byte. Gives a payload if that byte ends a good frame.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        let escaped = std::mem::replace(&mut self.escaped, byte == ESCAPE);
        match byte {
            END => return self.close(),
            ESCAPE => {}
            _ if self.frame.len() > MAX_PAYLOAD + CRC_BYTES => {}
            ESCAPED_END if escaped => self.frame.push(END),
            ESCAPED_ESCAPE if escaped => self.frame.push(ESCAPE),
            _ => self.frame.push(byte),
        }
        None
    }

    fn close(&mut self) -> Option<Vec<u8>> {
        let frame = std::mem::take(&mut self.frame);
        let (payload, crc) = frame.split_last_chunk::<CRC_BYTES>()?;
        let fits = (1..=MAX_PAYLOAD).contains(&payload.len());
        (fits && crc32fast::hash(payload).to_le_bytes() == *crc).then(|| payload.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn decode(line: &[u8]) -> Vec<Vec<u8>> {
        let mut decoder = Decoder::default();
        line.iter().filter_map(|&byte| decoder.push(byte)).collect()
    }

    fn awkward_byte() -> impl Strategy<Value = u8> {
        prop_oneof![any::<u8>(), Just(END), ESCAPE..=ESCAPED_ESCAPE]
    }

    #[test]
    fn the_crc_is_the_standard_one() {
        assert_eq!(encode(b"123456789"), b"\xc0123456789\x26\x39\xf4\xcb\xc0");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_frame_is_found_after_any_noise(
            noise in vec(awkward_byte(), 0..2000),
            payload in vec(awkward_byte(), 1..=MAX_PAYLOAD),
        ) {
            prop_assert_eq!(decode(&[noise, encode(&payload)].concat()), [payload]);
        }

        #[test]
        fn damage_never_gives_another_payload(
            payload in vec(awkward_byte(), 1..=MAX_PAYLOAD),
            place: Index,
            replacement in vec(awkward_byte(), 0..3),
        ) {
            let mut line = encode(&payload);
            let place = place.index(line.len());
            line.splice(place..=place, replacement);
            prop_assert!(decode(&line).iter().all(|found| *found == payload));
        }
    }
}
