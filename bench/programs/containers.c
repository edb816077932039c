// An AVL tree, a sorted linked list and a chained hash table, from a pool.
#include "common.h"

typedef struct Node {
  struct Node *left, *right;
  int32_t key;
  uint8_t height;
} Node;

static Node pool[400];
static int used;
static Node *buckets[23];

static Node *make(int32_t key, Node *right) {
  pool[used] = (Node){NULL, right, key, 1};
  return &pool[used++];
}

static int height(const Node *node) { return node ? node->height : 0; }

static Node *measured(Node *node) {
  int left = height(node->left), right = height(node->right);
  node->height = 1 + (left > right ? left : right);
  return node;
}

static Node *turn_right(Node *node) {
  Node *top = node->left;
  node->left = top->right;
  top->right = measured(node);
  return measured(top);
}

static Node *turn_left(Node *node) {
  Node *top = node->right;
  node->right = top->left;
  top->left = measured(node);
  return measured(top);
}

Node *insert(Node *node, int32_t key) {
  if (!node) return make(key, NULL);
  if (key < node->key) node->left = insert(node->left, key);
  else if (key > node->key) node->right = insert(node->right, key);
  int lean = height(node->left) - height(node->right);
  if (lean > 1 && key > node->left->key) node->left = turn_left(node->left);
  if (lean < -1 && key < node->right->key) node->right = turn_right(node->right);
  return lean > 1 ? turn_right(node) : lean < -1 ? turn_left(node) : measured(node);
}

uint32_t walk(const Node *node) {
  const Node *stack[16];
  uint32_t digest = 0;
  for (int depth = 0; node || depth > 0; node = node->right) {
    for (; node; node = node->left) stack[depth++] = node;
    node = stack[--depth];
    digest = mix(digest, node->key);
  }
  return digest;
}

void insert_sorted(Node **list, int32_t key) {
  while (*list && (*list)->key < key) list = &(*list)->right;
  *list = make(key, *list);
}

Node *find(int32_t key) {
  Node *node = buckets[key % COUNT(buckets)];
  while (node && node->key != key) node = node->right;
  return node;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  while (rounds--) {
    Node *tree = NULL, *list = NULL;
    used = 0;
    memset(buckets, 0, sizeof buckets);
    for (int i = 0; i < 110; i++) {
      int32_t key = next_random() & 511;
      tree = insert(tree, key);
      insert_sorted(&list, key);
      if (!find(key)) buckets[key % COUNT(buckets)] = make(key, buckets[key % COUNT(buckets)]);
    }
    for (; list; list = list->right) digest += find(list->key + 1) != NULL;
    digest = mix(digest, walk(tree));
  }
  return digest;
}
