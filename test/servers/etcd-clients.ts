import { Etcd3 } from "etcd3";

export const connect = (members) =>
  new Etcd3({ hosts: members.map(({ url }) => url), defaultCallOptions: () => ({ deadline: Date.now() + 10_000 }) });

export async function leaderOf(cluster) {
  for (const member of cluster.members) {
    const client = connect([member]);
    const status = await client.maintenance.status().finally(() => client.close());
    if (status.leader === status.header.member_id) return member;
  }
  throw new Error("the cluster has no leader");
}
