import { env } from "node:process";

export const baseUrl = env.COUNTERSIGN_URL ?? "http://localhost:8700";
export const port = Number(env.PORT ?? 3000);
