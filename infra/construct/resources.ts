/** The constructs behind the wiring's resource names, and the granting of actions on them. */
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import type { IKey } from "aws-cdk-lib/aws-kms";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { ResourceName } from "../../functions/storage/deployment.ts";
import type { FunctionWiring } from "../wiring.ts";
import type { Queues } from "./queues.ts";

export interface Resource {
  /** What the SDK is given: a name, a URL or an ARN. */
  readonly value: string;
  /** What a policy names. Absent where there is nothing to grant. */
  readonly arn?: string;
  /** The user's key, where one encrypts it. */
  readonly key?: IKey;
}

export type Resources = Partial<Record<ResourceName, Resource>>;

export type Rights = FunctionWiring["uses"];

export const bucketResource = (bucket: IBucket): Resource => ({
  value: bucket.bucketName,
  arn: bucket.bucketArn,
  key: bucket.encryptionKey,
});
export const tableResource = (table: ITable): Resource => ({ value: table.tableName, arn: table.tableArn });
export const queueResource = (queue: IQueue): Resource => ({ value: queue.queueUrl, arn: queue.queueArn });
export const arnResource = (arn: string): Resource => ({ value: arn, arn });

export const queueResources = (queues: Queues): Resources =>
  Object.fromEntries(
    Object.entries(queues).flatMap(([name, { queue, deadLetters }]) => [
      [`${name}QueueUrl`, queueResource(queue)],
      [`${name}DeadLettersUrl`, queueResource(deadLetters)],
    ]),
  );

export const valuesOf = (resources: Resources): Partial<Record<ResourceName, string>> =>
  Object.fromEntries(Object.entries(resources).map(([name, { value }]) => [name, value]));

const actsOnObjects = (action: string) => /^s3:(?!ListBucket|GetBucket)/.test(action);

// A multipart upload decrypts its parts to join them.
const KEY_ACTIONS: Readonly<Record<string, readonly string[]>> = {
  "s3:GetObject": ["kms:Decrypt"],
  "s3:GetObjectVersion": ["kms:Decrypt"],
  "s3:PutObject": ["kms:GenerateDataKey", "kms:Decrypt"],
};

function grantOn(grantee: IGrantable, { arn, key }: Resource, actions: readonly string[]): Grant[] {
  const grant = (resourceArn: string, some: string[]) =>
    some.length > 0 ? [Grant.addToPrincipal({ grantee, actions: some, resourceArns: [resourceArn] })] : [];
  const keyActions = new Set(actions.flatMap((action) => KEY_ACTIONS[action] ?? []));
  if (!arn) return [];
  const [onObjects, onItself] = [actions.filter(actsOnObjects), actions.filter((action) => !actsOnObjects(action))];
  return [
    ...grant(arn, onItself),
    ...grant(`${arn}/*`, onObjects),
    ...(key && keyActions.size > 0 ? [key.grant(grantee, ...keyActions)] : []),
  ];
}

/** Grants the rights on those of the resources that exist. */
export const grantRights = (grantee: IGrantable, rights: Rights, resources: Resources): Grant[] =>
  Object.entries(rights).flatMap(([name, actions]) => {
    const resource = resources[name as ResourceName];
    return resource ? grantOn(grantee, resource, actions) : [];
  });
