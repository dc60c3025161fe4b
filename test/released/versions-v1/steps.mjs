// Each item moves to a key that lies ahead of the step.
export const steps = [
  {
    name: "prices in cents",
    table: "Goods",
    async update(row, tx) {
      await tx.Goods.delete({ id: row.id });
      await tx.Goods.insert({ ...row, id: row.id + 10, cents: 100 * row.price });
      await tx.Stock.insert({ item: row.id + 10 });
      return null;
    },
  },
];
