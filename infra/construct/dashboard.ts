import { AlarmStatusWidget, Dashboard, GraphWidget, type IAlarm, type Metric } from "aws-cdk-lib/aws-cloudwatch";
import type { Construct } from "constructs";
import type { MetricName } from "../../functions/pipeline/pipeline.ts";
import type { Watched } from "./alarms.ts";
import type { Functions } from "./functions.ts";
import { pipelineMetric } from "./metrics.ts";

const graph = (title: string, left: Metric[]) => new GraphWidget({ title, left, width: 8, leftYAxis: { min: 0 } });

const graphOfEach = <Thing>(title: string, things: Readonly<Record<string, Thing>>, metricOf: (one: Thing) => Metric) =>
  graph(
    title,
    Object.entries(things).map(([label, thing]) => metricOf(thing).with({ label })),
  );

export function createDashboard(scope: Construct, watched: Watched, functions: Functions, alarms: readonly IAlarm[]) {
  const { service, queues, deadLetters } = watched;
  const counts = (...names: MetricName[]) => names.map((name) => pipelineMetric(service, name));
  const renderTime = (label: string) => pipelineMetric(service, "RenderMilliseconds", label).with({ label });
  return new Dashboard(scope, "Dashboard", {
    widgets: [
      [new AlarmStatusWidget({ title: "Alarms", alarms: [...alarms], width: 24, height: 4 })],
      [
        graph(
          "Images",
          counts("ImagesReady", "ImagesRejected", "ImagesHeld", "ImagesFailed", "ImagesPending", "ImagesErased"),
        ),
        graph("Renditions", counts("RenditionsWritten", "RenditionsDeleted", "SpecErrors")),
        graph("Render time", ["p50", "p95", "p99"].map(renderTime)),
      ],
      [
        graphOfEach("Waiting", queues, ({ queue }) => queue.metricApproximateNumberOfMessagesVisible()),
        graphOfEach("Oldest message", queues, ({ queue }) => queue.metricApproximateAgeOfOldestMessage()),
        graphOfEach("Dead letters", deadLetters, (queue) => queue.metricApproximateNumberOfMessagesVisible()),
      ],
      [
        graphOfEach("Function errors", functions, (lambda) => lambda.metricErrors()),
        graphOfEach("Function throttles", functions, (lambda) => lambda.metricThrottles()),
        graphOfEach("Longest invocation", functions, (lambda) => lambda.metricDuration({ statistic: "Maximum" })),
      ],
    ],
  });
}
