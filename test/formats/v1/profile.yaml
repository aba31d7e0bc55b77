# Every field of format version 1. This file never changes.
version: 1
name: stored-panel
aliases: [stored]
description: Uses every field
extends: generic-edp14
interface: edp
edidOrigin: assumed
edid: |
  00 ff ff ff ff ff ff 00 63 18 14 00 00 00 00 00
  00 1e 01 04 a5 1d 11 78 06 ee 91 a3 54 4c 99 26
  0f 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
  01 01 01 01 01 01 6a 5e 00 a0 a0 a0 29 50 30 20
  35 00 26 a5 10 00 00 1a 88 4b 00 a0 a0 a0 29 50
  30 20 35 00 26 a5 10 00 00 1a 00 00 00 fc 00 67
  65 6e 65 72 69 63 2d 65 64 70 31 34 00 00 00 fe
  00 6e 6f 74 20 61 20 70 72 6f 64 75 63 74 00 e9
capabilities:
  revision: 1.4
  maxRateMbps: 5400
  legacyMaxRateMbps: 2700
  rateTableMbps: [2160, 2700, 5400]
  maxLanes: 4
  patterns: [1, 2, 3]
  trainingIntervalMs: 4
  extended: true
  noHandshake: false
  alternateScrambler: true
dpcd:
  - { address: 0x400, bytes: 00 1c f8, origin: seen, note: by number }
  - { address: SINK_DEVICE_ID, bytes: "41 42" }
channel:
  - { ratesMbps: [5400], laneCounts: [4], lanes: [0], patterns: [1, 3], clockRecovery: { swing: 1 }, request: step }
  - { equalization: { swing: 1, preEmphasis: 1 }, aligns: true }
behavior:
  replyDelayUs: 30
  hpdDelayUs: 80000
  blackDelayUs: 70000
  pictureDelayUs: 30000
  wakeUs: 500
  minOffUs: 1000
  auxBrightness: works
datasheet:
  origin: datasheet
  bitsPerColor: 8
  whiteNits: 300
  whiteAtPercent: 95
  timing: { clockKhz: { min: 190000, typical: 241700, max: 250000 }, hTotal: { min: 2600 }, vTotal: { min: 1450 }, refreshHz: { max: 61 } }
  sequence:
    vddRise: { name: T1, minMs: 0.5, maxMs: 10 }
    vddToBlack: { name: T2, maxMs: 200 }
    vddToHpd: { name: T3, maxMs: 200 }
    vddToVideo: { name: T4, minMs: 0, inferred: true }
    videoToPicture: { name: T7, maxMs: 50 }
    videoToBacklight: { name: T8 }
    pwmToBacklight: { name: T15, minMs: 10 }
    backlightOffToPwmOff: { name: T16, minMs: 10 }
    backlightOffToVideoOff: { name: T9 }
    videoOffToVddOff: { name: T10, maxMs: 500 }
    vddFall: { name: T11, maxMs: 10 }
    offTime: { name: T12, minMs: 500 }
  pwm: { minHz: 200, maxHz: 10000, minPercent: 5, slow: { belowHz: 1000, minPercent: 1 }, advisory: false }
  selfTestPin: true
  dynamicContrastPin: true
  dynamicContrastPercent: { min: 55, max: 85 }
  facts: { Connector: 30 pins }
