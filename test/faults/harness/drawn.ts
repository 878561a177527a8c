/** Every file that the handlers stored or served, with its pixels, for the audits of what may never be shown. */
import { lookAt } from "../../support/pictures.ts";

/** `all` gives each as `{ key, source, isPublic, isServed, look, at }`, where `at` is how many calls came before it. */
export function watchDrawnFiles(world) {
  const { renditionsBucket, privateBucket } = world.deployment;
  const files = [];
  const answers = [];
  const add = async (file, bytes) => files.push({ ...file, at: world.calls.length, look: await lookAt(bytes) });

  world.watch(async ({ bucket, key, headers, request, copySource }) => {
    if (![renditionsBucket, privateBucket].includes(bucket) || request.method !== "PUT") return;
    const source = Buffer.from(headers["x-amz-meta-renditor-source"], "base64url").toString();
    const bytes = copySource ? (await world.rendition(copySource.key))?.body : request.body;
    if (bytes) await add({ key, source, isPublic: bucket === renditionsBucket }, bytes);
  });

  /** Follows a request for a file of `source` to its answer. */
  function follow(worker, key, source) {
    const isPublic = !key.startsWith("_private/");
    const answer = worker.response.then((response) => {
      if (response?.statusCode === 200) return add({ key, source, isPublic, isServed: true }, response.body);
    });
    answers.push(answer);
    return worker;
  }

  return { follow, all: () => Promise.all(answers).then(() => files) };
}
