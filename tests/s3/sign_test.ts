import assert from "node:assert/strict";
import { escapeComponent, signHeaders } from "../../src/store/s3/sign.ts";

// The four worked examples of Signature Version 4 in the Amazon S3 API Reference.
const credentials = {
  accessKeyId: "AKIAIOSFODNN7EXAMPLE",
  secretAccessKey: "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY",
  origin: "the example",
};
const examples = {
  "GET Object": {
    path: "test.txt",
    request: { method: "GET", headers: { range: "bytes=0-9" } },
    signed: "host;range;x-amz-content-sha256;x-amz-date",
    signature: "f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41",
  },
  "PUT Object": {
    path: escapeComponent("test$file.text"),
    request: {
      method: "PUT",
      headers: {
        date: "Fri, 24 May 2013 00:00:00 GMT",
        "x-amz-storage-class": "REDUCED_REDUNDANCY",
      },
      body: new TextEncoder().encode("Welcome to Amazon S3."),
    },
    signed: "date;host;x-amz-content-sha256;x-amz-date;x-amz-storage-class",
    signature: "98ad721746da40c64f1a55b78f14c238d841ea1380cd77a1b5971af0ece108bd",
  },
  "GET Bucket lifecycle": {
    path: "?lifecycle",
    request: { method: "GET" },
    signed: "host;x-amz-content-sha256;x-amz-date",
    signature: "fea454ca298b7da1c68078a5d1bdbfbbe0d65c699e0f91ac7a200a0136783543",
  },
  "List Objects": {
    path: "?max-keys=2&prefix=J",
    request: { method: "GET" },
    signed: "host;x-amz-content-sha256;x-amz-date",
    signature: "34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7",
  },
};

for (const [name, { path, request, signed, signature }] of Object.entries(examples)) {
  Deno.test(`signing gives AWS's published signature for ${name}`, async () => {
    const url = `https://examplebucket.s3.amazonaws.com/${path}`;
    const date = new Date("2013-05-24T00:00:00Z");
    const headers = await signHeaders(url, request, credentials, "us-east-1", date);
    assert.equal(
      headers.get("authorization"),
      "AWS4-HMAC-SHA256 Credential=AKIAIOSFODNN7EXAMPLE/20130524/us-east-1/s3/aws4_request, " +
        `SignedHeaders=${signed}, Signature=${signature}`,
    );
  });
}
