export { writeAssessReport } from './assess/write-assess-report.ts';
export { serveView } from './live/server.ts';
export { writeReport } from './report/write-report.ts';
