// The public library. Whatever is exported here must keep working in every later release.
export * from "../emulator/core.ts";
export { createSink, type SinkOptions } from "./connect/in-process/create-sink.ts";
export { type ExploreOptions, type ExploreResult, explore } from "./testing/explore/explore.ts";
export { type SuiteOptions, type TestCase, type TestResult, testSuite } from "./testing/suite/test-suite.ts";
