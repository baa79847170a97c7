using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>One worker's functions and scratch, with which it runs the plans of stages.</summary>
internal abstract class StageEvaluator<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Evaluates a range of bundles, and returns their share of the objective.</summary>
    public abstract T Run(in Part part, in Request<T> request);
}

/// <summary>
/// Gathers and spreads each stage in the lanes of its scenarios, and calls the functions in lanes that hold a whole
/// <see cref="Bundle"/>. Both are the same where scenarios fill the vectors.
/// </summary>
/// <typeparam name="T">The scenarios of a group.</typeparam>
/// <typeparam name="TWide">One <typeparamref name="T"/> for each place of a bundle.</typeparam>
internal sealed unsafe class StageEvaluator<T, TWide> : StageEvaluator<T>
    where T : unmanaged, ILanes<T>
    where TWide : unmanaged, ILanes<TWide>
{
    private readonly TranscribedProgram<T> program;
    private readonly NlpStructure structure;
    private readonly Bundle[] bundles;
    private readonly Workspace<TWide> workspace;
    private readonly Function<TWide>[] functions;
    private readonly List<Decision> parameters = [];
    private readonly List<(int Slot, double Value)> pinned = [];
    private readonly int[] held;

    // For each place: the stage's local vector, its rows, and the weights of those in the Lagrangian.
    private readonly Matrix<T> locals;
    private readonly Matrix<T> sums;
    private readonly Matrix<T> rowWeights;
    private readonly T* inputs;
    private readonly TWide* values;
    private readonly TWide* weights;
    private readonly TWide* slopes;
    private readonly TWide* curvatures;

    public StageEvaluator(TranscribedProgram<T> program, NlpStructure structure, Bundle[] bundles, Workspace<TWide> workspace)
    {
        var spec = structure.Spec;
        this.program = program;
        this.structure = structure;
        this.bundles = bundles;
        this.workspace = workspace;
        workspace.LaneMeshes = Size == 1 ? [] : new Mesh[Size];
        functions = Array.ConvertAll(structure.Functions, shape => shape.Create(workspace));
        parameters.AddRange(structure.Table.Free.Where(decision => decision.Key.ScaleGroup >= spec.Layout.Varying.End));
        foreach (int slot in spec.Layout.Parameters)
            if (spec.IsFree(slot) && !spec.IsDecided(slot))
                pinned.Add((slot, spec.Model.Quantities[slot].Min));

        held = spec.Branch is null ? [] : [.. spec.Layout.Parameters.Where(spec.IsHeld)];

        int rows = structure.Plans.Max(plan => plan.Rows.Length) + 1;
        locals = ForEachPlace(structure.Plans.Max(plan => plan.Variables.Length + plan.Givens.Length) + 1);
        sums = ForEachPlace(rows);
        rowWeights = ForEachPlace(rows);
        inputs = Size == 1 ? (T*)workspace.Values : workspace.Arena.Allocate<T>(spec.Model.InputCount);
        values = ForAnyFunction(shape => shape.Rows);
        weights = ForAnyFunction(shape => shape.Rows);
        slopes = ForAnyFunction(shape => shape.JacobianLength);
        curvatures = ForAnyFunction(shape => shape.HessianLength);

        Matrix<T> ForEachPlace(int length) => new(workspace.Arena.Allocate<T>((long)Size * length), length);
        TWide* ForAnyFunction(Func<FunctionShape, int> length) =>
            workspace.Allocate(functions.Length == 0 ? 0 : structure.Functions.Max(length));
    }

    /// <summary>The number of places.</summary>
    private static int Size
    {
        [MethodImpl(Jit.Inline)]
        get => sizeof(TWide) / sizeof(T);
    }

    [MethodImpl(Jit.Hot)]
    public override T Run(in Part part, in Request<T> request)
    {
        Begin(part, request.Variables);
        T objective = default;
        for (int index = part.First; index < part.End; index++)
        {
            var bundle = bundles[index];
            for (int place = 0; place < bundle.Count; place++)
                Open(structure.Plans[bundle.First + place], place, request);

            foreach (var call in bundle.Calls)
            {
                for (int pending = request.Functions?[call.Function] == false ? 0 : call.Places; pending != 0; )
                {
                    int places = Size == 1 ? pending : program.Companions(bundle, call, pending);
                    Call(bundle, call, places, request);
                    pending &= ~places;
                }
            }

            for (int place = 0; place < bundle.Count; place++)
                objective += Close(structure.Plans[bundle.First + place], place, request);
        }

        return program.ScenarioWeights[part.Group] * objective;
    }

    [MethodImpl(Jit.Inline)]
    private static bool Has(int places, int place) => (places >> place & 1) != 0;

    /// <summary>One place of an array of wide lanes. Its elements lie <see cref="Size"/> apart.</summary>
    [MethodImpl(Jit.Inline)]
    private static T* Place(TWide* array, int place) => (T*)array + place;

    [MethodImpl(Jit.Inline)]
    private static void Spread(Link[] links, T* source, nint spacing, T* target)
    {
        foreach (ref readonly var link in links.AsSpan())
            T.Accumulate(ref target[link.To], T.Broadcast(link.Factor), source[link.From * spacing]);
    }

    /// <summary>Spreads each place to its row of the targets, and reads every link only once.</summary>
    [MethodImpl(Jit.Hot)]
    private static void SpreadToAll(Link[] links, TWide* source, Matrix<T> targets)
    {
        nint stride = targets.Stride;
        foreach (ref readonly var link in links.AsSpan())
        {
            T factor = T.Broadcast(link.Factor);
            T* from = Place(source + link.From, 0),
                to = targets.First + link.To;
            AddTwo(to, stride, factor, from);
            if (Size > 2)
                AddTwo(to + 2 * stride, stride, factor, from + 2);
            for (int place = 4; place < Size; place += 2)
                AddTwo(to + place * stride, stride, factor, from + place);
        }
    }

    /// <summary>Two places are written out, since the JIT does not unroll a loop over them.</summary>
    [MethodImpl(Jit.Inline)]
    private static void AddTwo(T* target, nint stride, T factor, T* source)
    {
        T.Accumulate(ref target[0], factor, source[0]);
        T.Accumulate(ref target[stride], factor, source[1]);
    }

    [MethodImpl(Jit.Hot)]
    private void Begin(in Part part, T* variables)
    {
        workspace.Enter(part.Group, part.History);
        workspace.IsGaussNewton = program.IsGaussNewton;
        structure.Spec.Scenarios.Load(inputs, part.Group * T.Count);
        foreach (var parameter in parameters)
            inputs[parameter.Key.ScaleGroup] = variables[parameter.Index];
        foreach (var (slot, value) in pinned)
            inputs[slot] = T.Broadcast(value);
        if (held.Length > 0)
            LoadHeld(part.Group * T.Count);
        for (int slot = 0, count = Size == 1 ? 0 : structure.Spec.Model.InputCount; slot < count; slot++)
        for (int place = 0; place < Size; place++)
            *Place(workspace.Values + slot, place) = inputs[slot];
        foreach (var function in functions)
            function.SetParameters();
    }

    /// <summary>Loads the parameters that a search for whole numbers holds, for the group that begins at a scenario.</summary>
    private void LoadHeld(int first)
    {
        var spec = structure.Spec;
        foreach (int slot in held)
            for (int lane = 0; lane < T.Count; lane++)
                Lane.At(ref inputs[slot], lane) = spec.Branch!.At(slot, 0, Math.Min(first + lane, spec.Scenarios.Count - 1)).Lower;
    }

    /// <summary>Gathers a stage's local vector, and begins its rows and derivatives with their linear terms.</summary>
    [MethodImpl(Jit.Inline)]
    private void Open(StagePlan plan, int place, in Request<T> request)
    {
        T* next = locals[place],
            variables = request.Variables;
        foreach (int variable in plan.Variables)
            *next++ = variables[variable];
        foreach (int given in plan.Givens)
            *next++ = program.Data[workspace.Group][given];
        *next = T.Broadcast(1);
        int[] rows = plan.Rows;
        Vectors.Clear(sums[place], rows.Length + 1);
        Spread(plan.Linear, locals[place], 1, sums[place]);
        if (request.Jacobian == null)
            return;

        T* jacobian = request.Jacobian + plan.Stage.Offsets.Jacobian;
        Vectors.Clear(jacobian, plan.Lengths.Jacobian);
        foreach (var link in plan.Slopes)
            jacobian[link.To] += T.Broadcast(link.Factor);
        if (request.Hessian == null)
            return;

        T* lagrangian = rowWeights[place];
        Vectors.Clear(request.Hessian + plan.Stage.Offsets.Hessian, plan.Lengths.Hessian);
        for (int i = 0; i < rows.Length; i++)
            lagrangian[i] = program.IsGaussNewton ? default : request.Multipliers[rows[i]];
        lagrangian[rows.Length] = program.ScenarioWeights[workspace.Group] * T.Broadcast(request.ObjectiveFactor);
    }

    /// <summary>Completes a stage's rows and gradient, and returns its share of the objective.</summary>
    [MethodImpl(Jit.Inline)]
    private T Close(StagePlan plan, int place, in Request<T> request)
    {
        var stage = plan.Stage;
        T* own = sums[place],
            next = request.Variables + stage.FirstNext,
            target = request.Rows;
        for (nint i = 0, defects = stage.Defects; i < defects; i++)
            own[i] -= next[i];
        int[] rows = plan.Rows;
        for (int i = 0; i < rows.Length; i++)
            target[rows[i]] = own[i];
        if (request.Jacobian != null)
        {
            T* jacobian = request.Jacobian + stage.Offsets.Jacobian;
            T weight = program.ScenarioWeights[workspace.Group];
            foreach (int index in plan.Gradient)
                jacobian[index] *= weight;
        }

        return own[rows.Length];
    }

    /// <summary>Runs a function once for some places, and adds its results to their stages.</summary>
    [MethodImpl(Jit.Hot)]
    private void Call(Bundle bundle, JointCall call, int places, in Request<T> request)
    {
        bool isCurved = request.Hessian != null && call.IsCurved;
        if (isCurved)
            Vectors.Clear(weights, structure.Functions[call.Function].Rows);

        // An empty place repeats the first call, so that it meets no trouble that the others do not.
        int first = Size == 1 ? 0 : int.TrailingZeroCount(places);
        var longest = program.MeshOf(bundle.First + first);
        for (int place = 0; place < Size; place++)
        {
            int source = Size == 1 || Has(places, place) ? place : first;
            Bind(call.Members[source], source, place, isCurved);
            if (Size == 1)
                continue;
            var mesh = workspace.LaneMeshes[place] = program.MeshOf(bundle.First + source);
            longest = mesh.Steps > longest.Steps ? mesh : longest;
        }

        // Without multipliers, as in scaling and in Gauss-Newton steps, a shot adds no curvature and its costliest sweeps are spared.
        isCurved = isCurved && !Vectors.IsZero(weights, structure.Functions[call.Function].Rows);
        if (request.Jacobian == null)
            functions[call.Function].Evaluate(longest, values);
        else
            functions[call.Function].Differentiate(longest, isCurved ? weights : null, values, slopes, curvatures);

        if (Size > 1 && call.IsUniform && places == call.Places)
        {
            var plan = structure.Plans[bundle.First];
            var offsets = plan.Stage.Offsets;
            SpreadToAll(call.Members[0].Uses, values, sums);
            if (request.Jacobian != null)
                SpreadToAll(call.Members[0].Jacobian, slopes, new(request.Jacobian + offsets.Jacobian, plan.Lengths.Jacobian));
            if (isCurved)
                SpreadToAll(call.Members[0].Hessian, curvatures, new(request.Hessian + offsets.Hessian, plan.Lengths.Hessian));
            return;
        }

        for (int place = 0; place < Size; place++)
        {
            if (Size > 1 && !Has(places, place))
                continue;
            var member = call.Members[place];
            var offsets = structure.Plans[bundle.First + place].Stage.Offsets;
            Spread(member.Uses, Place(values, place), Size, sums[place]);
            if (request.Jacobian != null)
                Spread(member.Jacobian, Place(slopes, place), Size, request.Jacobian + offsets.Jacobian);
            if (isCurved)
                Spread(member.Hessian, Place(curvatures, place), Size, request.Hessian + offsets.Hessian);
        }
    }

    /// <summary>Sets the arguments in a place, and the weights of the values if wanted, from the stage of a source place.</summary>
    [MethodImpl(Jit.Inline)]
    private void Bind(CallPlan call, int source, int place, bool weighs)
    {
        T sum = default;
        T* arguments = Place(workspace.Values, place),
            local = locals[source];
        nint last = -1;
        foreach (ref readonly var link in call.Arguments.AsSpan())
        {
            sum = T.MultiplyAdd(T.Broadcast(link.Factor), local[link.From], link.To == last ? sum : default);
            last = link.To;
            arguments[last * Size] = sum;
        }

        if (!weighs)
            return;
        T* lagrangian = rowWeights[source];
        foreach (ref readonly var use in call.Uses.AsSpan())
        {
            T* weight = Place(weights + use.From, place);
            *weight = T.MultiplyAdd(T.Broadcast(use.Factor), lagrangian[use.To], *weight);
        }
    }
}
