// What a powered B133HAN04.0 replies, whichever way it is reached. Each step is a request and its reply, in hex.
// The values are those of DisplayPort 1.1a and the panel's EDID.
export const SEAM_CASES: Record<string, [request: string, reply: string][]> = {
  "reads capabilities": [
    ["90000002", "00110a82"],
    ["9000000f", "00110a8241000001c0020000000f0b0000"],
    ["90070002", "00011800"],
  ],
  "reads zeros at an unsupported address, and NACKs a write there with the count": [
    ["90abcd01", "000000"],
    ["80abcd00ff", "1000"],
    ["8006000101ff", "1001"],
    ["9fffff03", "0000000000"],
  ],
  "keeps a read-only register": [
    ["8000000099", "00"],
    ["90000000", "0011"],
  ],
  "keeps the source's identity": [
    ["8003000500aa01414243", "00"],
    ["90030005", "0000aa01414243"],
  ],
  "gives no reply to a malformed request, and answers the next": [
    ["90", "none"],
    ["900000", "none"],
    ["90000010", "none"],
    ["9000000000", "none"],
    ["8001000106", "none"],
    ["a0000000", "none"],
    ["90000000", "0011"],
  ],
  "reads the EDID, with an offset that survives a stop": [
    ["400050", "00"],
    ["4000500000", "00"],
    ["500050", "00"],
    ["50005007", "0000ffffffffffff00"],
    ["100050", "00"],
    ["10005003", "0006af2d10"],
  ],
  "repeats the EDID past its end": [
    ["400050007f", "00"],
    ["10005002", "00c100ff"],
  ],
  "answers write-status, with or without data": [
    ["4000500008", "00"],
    ["600050", "00"],
    ["6000500008", "00"],
    ["10005000", "0006"],
  ],
  "NACKs another I2C device": [
    ["400037", "40"],
    ["10003700", "40"],
  ],
  "trains two lanes": [
    ["800100010a82", "00"],
    ["80010202210000", "00"],
    ["90020202", "00110080"],
    ["90020400", "0000"],
    ["8001020022", "00"],
    ["90020202", "00770081"],
    ["8001020000", "00"],
    ["90200c02", "00770001"],
  ],
  "never locks beyond its capability": [
    ["800100011482", "00"],
    ["8001020021", "00"],
    ["90020201", "000000"],
    ["800100010a84", "00"],
    ["90020201", "000000"],
    ["8001020000", "00"],
  ],
  "drops the link in D3": [
    ["800100010681", "00"],
    ["8001020021", "00"],
    ["8001020022", "00"],
    ["8001020000", "00"],
    ["90020200", "0007"],
    ["8006000002", "00"],
    ["8006000001", "00"],
    ["90020200", "0000"],
  ],
};
