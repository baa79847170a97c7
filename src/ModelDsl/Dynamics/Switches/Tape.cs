using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Dynamics;

/// <summary>The chain rule through the pieces of a shot, whose number is known only at run time.</summary>
/// <remarks>
/// A node has a value and a tangent in each direction, which go forwards. Adjoints go backwards, and each operation adds its own weighted
/// Hessian between the tangents of its operands. An unknown that an equation determines is first one more direction. Once the equation is
/// known, its tangent replaces that direction, and on the way back the equation gets the multiplier that cancels the unknown's adjoint.
/// </remarks>
internal sealed unsafe class Tape<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Stands for an argument without derivatives.</summary>
    public const int NoNode = -1;

    // A node's record. Its tangents follow, and then the one by the open unknown.
    private const int Value = 0,
        Adjoint = 1,
        ByUnknown = 2,
        Mask = 3,
        Tangent = 4;

    private readonly Workspace<T> workspace;
    private readonly int directions;
    private readonly int stride;
    private readonly List<Operation> operations = new(256);
    private readonly List<int> operands = new(256);
    private readonly T* values;
    private readonly T* weights;
    private readonly T* jacobian;
    private readonly T* hessian;
    private readonly Matrix<T> products;
    private readonly Growing nodes;

    /// <summary>The workspace's values at each call.</summary>
    private readonly Growing calls;

    /// <param name="workspace">That of the functions.</param>
    /// <param name="directions">The number of directions.</param>
    /// <param name="shapes">The functions that may be called.</param>
    public Tape(Workspace<T> workspace, int directions, FunctionShape[] shapes)
    {
        this.workspace = workspace;
        this.directions = directions;
        stride = Tangent + directions + 1;
        int arguments = workspace.Arguments.Count,
            rows = shapes.Max(shape => shape.Rows);
        values = workspace.Allocate(2 * rows);
        weights = values + rows;
        jacobian = workspace.Allocate(shapes.Max(shape => shape.JacobianLength));
        hessian = workspace.Allocate(shapes.Max(shape => shape.HessianLength));
        products = new(workspace.Allocate((long)arguments * directions), directions);
        nodes = new(workspace, stride, 8 * (arguments + 2 * rows));
        calls = new(workspace, arguments, 8);
    }

    private enum Kind
    {
        Sum,
        Product,
        Choice,
        Call,
        Root,
    }

    /// <summary>Whether tangents are carried, and not only values.</summary>
    public bool Differentiates { get; private set; }

    public ref T ValueOf(int node) => ref nodes[node][Value];

    public ref T AdjointOf(int node) => ref nodes[node][Adjoint];

    public T* TangentOf(int node) => nodes[node] + Tangent;

    public void Begin(bool differentiates)
    {
        Differentiates = differentiates;
        nodes.Count = calls.Count = 0;
        operations.Clear();
        operands.Clear();
    }

    [MethodImpl(Jit.Hot)]
    public int Constant(in T value)
    {
        T* node = nodes.Add();
        if (Differentiates)
            Vectors.Clear(node, stride);
        node[Value] = value;
        return nodes.Count - 1;
    }

    public int Input(in T value, int direction)
    {
        int node = Constant(value);
        TangentOf(node)[direction] = T.Broadcast(1);
        return node;
    }

    /// <summary>A number whose derivatives <see cref="Determine"/> will give. One can be open at a time.</summary>
    public int Unknown(in T value) => Input(value, directions);

    /// <summary>a + factor b.</summary>
    [MethodImpl(Jit.Hot)]
    public int Sum(int a, int b, double factor = 1)
    {
        int node = Record(new(Kind.Sum, 0, a, b, factor), ValueOf(a) + T.Broadcast(factor) * ValueOf(b));
        for (int i = 0; i <= directions && Differentiates; i++)
            TangentOf(node)[i] = TangentOf(a)[i] + T.Broadcast(factor) * TangentOf(b)[i];
        return node;
    }

    [MethodImpl(Jit.Hot)]
    public int Product(int a, int b)
    {
        int node = Record(new(Kind.Product, 0, a, b), ValueOf(a) * ValueOf(b));
        for (int i = 0; i <= directions && Differentiates; i++)
            TangentOf(node)[i] = TangentOf(a)[i] * ValueOf(b) + ValueOf(a) * TangentOf(b)[i];
        return node;
    }

    [MethodImpl(Jit.Hot)]
    public int Choose(in T mask, int a, int b)
    {
        if (T.All(mask) || T.All(~mask))
            return T.All(mask) ? a : b;
        int node = Record(new(Kind.Choice, 0, a, b), T.Choose(mask, ValueOf(a), ValueOf(b)));
        nodes[node][Mask] = mask;
        for (int i = 0; i <= directions && Differentiates; i++)
            TangentOf(node)[i] = T.Choose(mask, TangentOf(a)[i], TangentOf(b)[i]);
        return node;
    }

    /// <summary>Calls a function at the workspace's values, with a node or none for each. Returns the first node of its rows.</summary>
    [MethodImpl(Jit.Hot)]
    public int Call(FunctionShape shape, Function<T> function, Mesh mesh, int[] arguments)
    {
        int first = nodes.Count;
        if (Differentiates)
            function.Differentiate(mesh, null, values, jacobian, null);
        else
            function.Evaluate(mesh, values);
        for (int row = 0; row < shape.Rows; row++)
            Constant(values[row]);
        if (!Differentiates)
            return first;

        operations.Add(new(Kind.Call, first, operands.Count, calls.Count, 0, shape, function, mesh));
        operands.AddRange(arguments);
        Vectors.Copy(calls.Add(), workspace.Values, arguments.Length);
        foreach (var (row, argument, index) in shape.Jacobian)
            if (arguments[argument] != NoNode)
                Vectors.AddScaled(TangentOf(first + row), jacobian[index], TangentOf(arguments[argument]), directions + 1);
        return first;
    }

    /// <summary>
    /// Lets the open unknown move so that a node stays as it is. In a lane where it has no effect on that, it stays itself.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Determine(int unknown, int equation)
    {
        if (!Differentiates)
            return;
        T gain = T.Broadcast(-1) / TangentOf(equation)[directions];
        T moves = Vectors.IsFinite(gain);
        T* change = products[0];
        for (int i = 0; i < directions; i++)
            change[i] = (gain * TangentOf(equation)[i]) & moves;
        for (int node = unknown; node < nodes.Count; node++)
        {
            T slope = nodes[node][ByUnknown] = TangentOf(node)[directions] & moves;
            TangentOf(node)[directions] = default;
            Vectors.AddScaled(TangentOf(node), slope, change, directions);
        }

        Record(new(Kind.Root, 0, unknown, equation), gain & moves);
    }

    /// <summary>
    /// Adds the Hessian of the nodes, weighted by the adjoints that the caller has set, to the lower triangle of a matrix.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void AddHessian(Matrix<T> target)
    {
        for (int index = operations.Count - 1; index >= 0; index--)
        {
            var operation = operations[index];
            var (kind, node, a, b, factor, _, _, _) = operation;
            T adjoint = AdjointOf(node);
            switch (kind)
            {
                case Kind.Sum:
                    AdjointOf(a) += adjoint;
                    AdjointOf(b) += T.Broadcast(factor) * adjoint;
                    break;
                case Kind.Choice:
                    AdjointOf(a) += adjoint & nodes[node][Mask];
                    AdjointOf(b) += adjoint & ~nodes[node][Mask];
                    break;
                case Kind.Product:
                    AdjointOf(a) += Weighted(adjoint, ValueOf(b));
                    AdjointOf(b) += Weighted(adjoint, ValueOf(a));
                    AddOuterProduct(target, adjoint, TangentOf(a), TangentOf(b));
                    AddOuterProduct(target, adjoint, TangentOf(b), TangentOf(a));
                    break;
                case Kind.Root:
                    T pull = default;
                    for (int moved = a; moved < node; moved++)
                        pull += Weighted(AdjointOf(moved), nodes[moved][ByUnknown]);
                    AdjointOf(b) += ValueOf(node) * pull;
                    break;
                default:
                    AddHessianOfCall(operation, target);
                    break;
            }
        }
    }

    /// <summary>What has no weight leaves no trace, even if it is NaN.</summary>
    [MethodImpl(Jit.Inline)]
    private static T Weighted(in T weight, in T value) => (weight * value) & ~T.Equal(weight, default);

    [MethodImpl(Jit.Inline)]
    private int Record(in Operation operation, in T value)
    {
        int node = Constant(value);
        if (Differentiates)
            operations.Add(operation with { Node = node });
        return node;
    }

    [MethodImpl(Jit.Hot)]
    private void AddOuterProduct(Matrix<T> target, in T weight, T* left, T* right)
    {
        for (int i = 0; i < directions; i++)
        {
            T factor = Weighted(weight, left[i]);
            for (int j = T.All(T.Equal(factor, default)) ? -1 : i; j >= 0; j--)
                target[i][j] += Weighted(factor, right[j]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddHessianOfCall(in Operation call, Matrix<T> target)
    {
        var shape = call.Shape!;
        int count = workspace.Arguments.Count;
        T isWeighted = default;
        for (int row = 0; row < shape.Rows; row++)
            isWeighted |= ~T.Equal(weights[row] = AdjointOf(call.Node + row), default);
        if (T.All(~isWeighted))
            return;
        Vectors.Copy(workspace.Values, calls[call.Second], count);
        call.Function!.Differentiate(call.Mesh!, weights, values, jacobian, hessian);
        var arguments = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(operands).Slice(call.First, count);
        foreach (var (row, argument, index) in shape.Jacobian)
            if (arguments[argument] != NoNode)
                AdjointOf(arguments[argument]) += Weighted(weights[row], jacobian[index]);

        Vectors.Clear(products.First, count * directions);
        foreach (var (first, second, index) in shape.Hessian)
        {
            if (arguments[first] == NoNode || arguments[second] == NoNode)
                continue;
            Vectors.AddScaled(products[first], hessian[index], TangentOf(arguments[second]), directions);
            if (first != second)
                Vectors.AddScaled(products[second], hessian[index], TangentOf(arguments[first]), directions);
        }

        for (int argument = 0; argument < count; argument++)
            if (arguments[argument] != NoNode)
                AddOuterProduct(target, T.Broadcast(1) & isWeighted, TangentOf(arguments[argument]), products[argument]);
    }

    /// <summary>For a call, the first and the second number are the places of its arguments' nodes and values.</summary>
    private readonly record struct Operation(
        Kind Kind,
        int Node,
        int First,
        int Second,
        double Factor = 0,
        FunctionShape? Shape = null,
        Function<T>? Function = null,
        Mesh? Mesh = null
    );

    /// <summary>Records of one length. They move when there are too many, so a pointer lasts only until the next is added.</summary>
    private sealed class Growing(Workspace<T> workspace, int length, int room)
    {
        private T* first = workspace.Allocate((long)length * room);

        public int Count { get; set; }

        public T* this[int index]
        {
            [MethodImpl(Jit.Inline)]
            get => first + (nint)index * length;
        }

        [MethodImpl(Jit.Inline)]
        public T* Add()
        {
            if (Count == room)
                Grow();
            return this[Count++];
        }

        private void Grow()
        {
            T* old = first;
            first = workspace.Allocate((long)length * (room *= 2));
            Vectors.Copy(first, old, (nint)Count * length);
        }
    }
}
