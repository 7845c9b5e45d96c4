-- Counts the sounds that start on its track, and tells how long ago the last one did.
ardour { ["type"] = "dsp", name = "Onset meter", license = "MIT", author = "Souffleur", description = "" }

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1 } }
end

function dsp_params()
  return {
    { ["type"] = "output", name = "Onsets", min = 0, max = 1000 },
    { ["type"] = "output", name = "Seconds ago", min = 0, max = 1000 },
  }
end

local LOUD, QUIET_S = 0.005, 0.05
local rate_hz
local onsets, ago_s, quiet_s = 0, 0, 1

function dsp_init(rate)
  rate_hz = rate
end

function dsp_run(ins, _, count)
  local block_s = count / rate_hz
  if ARDOUR.DSP.compute_peak(ins[1], count, 0) < LOUD then
    quiet_s = quiet_s + block_s
  else
    if quiet_s > QUIET_S then
      onsets, ago_s = onsets + 1, -block_s / 2
    end
    quiet_s = 0
  end
  ago_s = ago_s + block_s
  local controls = CtrlPorts:array()
  controls[1], controls[2] = onsets, ago_s
end
