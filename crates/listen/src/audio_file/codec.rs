//! From packets to samples.

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::{Error, Result};
use symphonia::core::packet::Packet;

use super::opus::{self, Opus};

pub(super) const UNKNOWN_CODEC: &str = "its codec is none of PCM, FLAC, ALAC, MP3, AAC, Vorbis, Opus";
/// Object types of MPEG-4 audio: low complexity, and the two kinds of HE-AAC that are built on it.
const AAC_LC: u8 = 2;
const HE_AAC: [u8; 2] = [5, 29];
/// In place of the index of a common rate: the rate itself follows.
const OTHER_RATE: u8 = 15;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

impl Codec {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let (mut parameters, options) = (parameters.clone(), AudioDecoderOptions::default().gapless(true));
        let is_aac = parameters.codec == CODEC_ID_AAC;
        if parameters.codec == CODEC_ID_OPUS {
            return Opus::new(parameters.extra_data.as_deref().unwrap_or_default()).map(Self::Opus);
        } else if is_aac && let Some(core) = parameters.extra_data.as_deref().and_then(aac_core) {
            parameters.extra_data = Some(core.into());
        }
        match symphonia::default::get_codecs().make_audio_decoder(&parameters, &options) {
            Err(Error::Unsupported(_)) if is_aac => {
                Err(Error::Unsupported("its AAC has more than two channels, or is neither AAC-LC nor HE-AAC"))
            }
            Err(Error::Unsupported(_)) => Err(Error::Unsupported(UNKNOWN_CODEC)),
            decoder => decoder.map(Self::Symphonia),
        }
    }

    pub(super) fn rate_hz(&self) -> Option<u32> {
        match self {
            Self::Symphonia(decoder) => decoder.codec_params().sample_rate,
            Self::Opus(_) => Some(opus::RATE_HZ),
        }
    }

    /// Gives the number of channels.
    pub(super) fn decode(&mut self, packet: &Packet, rate_hz: u32, interleaved: &mut Vec<f32>) -> Result<usize> {
        match self {
            Self::Symphonia(decoder) => {
                let audio = decoder.decode(packet)?;
                if audio.spec().rate() != rate_hz {
                    return Err(Error::ResetRequired);
                }
                interleaved.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut *interleaved);
                Ok(audio.spec().channels().count().max(1))
            }
            Self::Opus(opus) => {
                opus.decode(&packet.data, interleaved)?;
                let padding = (packet.trim_end.get() as usize).saturating_mul(opus.channels);
                interleaved.truncate(interleaved.len().saturating_sub(padding));
                Ok(opus.channels)
            }
        }
    }
}

/// The configuration without HE-AAC's made-up top octave, which Symphonia refuses and the follower does not need.
fn aac_core(configuration: &[u8]) -> Option<[u8; 2]> {
    let &[first, second] = configuration.first_chunk()?;
    let (object_type, rate_index) = (first >> 3, (first & 0b111) << 1 | second >> 7);
    match object_type {
        _ if rate_index == OTHER_RATE => None,
        AAC_LC if second & 0b111 == 0 => Some([first, second]),
        _ if HE_AAC.contains(&object_type) => Some([AAC_LC << 3 | first & 0b111, second & !0b111]),
        _ => None,
    }
}
