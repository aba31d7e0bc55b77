# Every trigger and effect of format version 1. This file never changes.
version: 1
name: stored-scenario
description: Uses every field
lawful: false
seed: 7
capabilities: { maxLanes: 2 }
dpcd: [{ address: SINK_COUNT, bytes: "01" }]
channel: [{ ratesMbps: [2160], clockRecovery: never, request: alternate }]
behavior: { replyDelayUs: 25 }
faults:
  - name: slow EEPROM
    when: { request: [i2c-read], minLength: 1, maxLength: 16, streak: 1, probability: 0.5 }
    do: { reply: i2c-defer }
  - when: { after: ready, atUs: 0, forUs: 5000, request: native, nth: 1, times: 1, per: power-cycle }
    do: { rawReply: "30" }
  - when: { phase: clock-recovery, address: LANE0_1_STATUS, lastAddress: 0x207, nth: 1 }
    do: { delayUs: 900, fill: 0, xor: 1, silentUs: 500 }
  - when: { times: 1 }
    do: { corruptEdid: { offset: 100, xor: 1 }, shortTo: 16, dropI2c: true }
  - when: { after: power-on, atUs: 100 }
    do: { hpdHighUs: 1000 }
  - when: { after: video, atUs: 20000 }
    do: { unplugUs: 5000 }
  - when: { after: video, atUs: 70000 }
    do: { lose: symbol-lock, lanes: [0], hpdLowUs: 750, channel: [{ request: need }], registers: [{ address: 0x201, bytes: "40" }] }
  - when: { after: video, atUs: 100000 }
    do: { requestTraining: { rateMbps: 5400, lanes: 2 } }
  - when: { after: video, atUs: 130000 }
    do: { requestEdidChecksum: true }
  - when: { after: self-refresh }
    do: { selfRefreshError: storage }
