import Type from "typebox";
import { Choice, Closed, Count, Label, Time } from "./fields.js";
import { PRODUCT_KINDS, ProductDescription } from "./products.js";

const { Optional } = Type;

export const StoredProduct = Closed(
  {
    id: Type.String({ description: "The same content has the same id." }),
    name: Type.String({ description: "Of the file, after that of any archive that held it." }),
    ...ProductDescription.properties,
    kind: Choice(
      [...PRODUCT_KINDS, "background"],
      "A background is one time of a weather model, cut down, or radiosondes.",
    ),
    source: Choice(["post", "download"]),
    sizeBytes: Type.Integer({ description: "As stored, packed." }),
    storedAt: Time("When it last came."),
    expiresAt: Optional(Time("When it will be removed. Posted antennas and ocean loading stay until deleted.")),
  },
  "A file that the owner's RINEX jobs and stations use.",
);
export type StoredProduct = Type.Static<typeof StoredProduct>;

export const ProductsResult = Closed(
  {
    stored: Type.Array(StoredProduct),
    skipped: Type.Array(Closed({ name: Type.String(), reason: Type.String() }), {
      description: "Files that are no product, or are damaged.",
    }),
  },
  "What became of each file.",
);
export type ProductsResult = Type.Static<typeof ProductsResult>;

export const ProductQuery = Closed({
  limit: Optional(Count(1, 1000, "Products on a page. Default 100.")),
  cursor: Optional(Label("From the last answer.")),
});

export const ProductPage = Closed(
  {
    items: Type.Array(StoredProduct),
    cursor: Optional(Type.String({ description: "Where the next page starts." })),
    more: Type.Boolean(),
  },
  "Products by the end of their span; those without one come last.",
);
