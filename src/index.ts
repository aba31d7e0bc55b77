// The public library. Whatever is exported here must keep working in every later release.
export { InputError } from "../emulator/errors.ts";
export type { Finding, VideoMode } from "../emulator/events.ts";
export type { PlayableScenario as Scenario } from "../emulator/panel/panel.ts";
export type { PanelState } from "../emulator/panel/state.ts";
export type { Profile } from "../emulator/profile/schema.ts";
export type { FaultFunction } from "../emulator/scenario/fault-player.ts";
export type { Sink, SourcePort } from "../emulator/sink/port.ts";
export { createSink, type SinkOptions } from "./connect/in-process/create-sink.ts";
export { type ExploreOptions, type ExploreResult, explore } from "./testing/explore/explore.ts";
export { type SuiteOptions, type TestCase, type TestResult, testSuite } from "./testing/suite/test-suite.ts";
