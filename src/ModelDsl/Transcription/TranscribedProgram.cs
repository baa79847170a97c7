using System.Runtime.CompilerServices;
using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Nlp;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>Evaluates an NLP and its derivatives by running the plan of each stage.</summary>
internal sealed unsafe class TranscribedProgram<T> : IBlockProgram<T>
    where T : unmanaged, ILanes<T>
{
    private readonly NlpStructure structure;
    private readonly Team<T> team;
    private readonly Slabs<T> data;
    private readonly Pass<T> readData;
    private readonly Evaluator[] evaluators;
    private readonly Split? split;
    private readonly Action<Part> runPart;

    /// <summary>With a split: the objective of the part that begins at each stage, and what all parts are asked for.</summary>
    private readonly T* objectives;
    private Request common;

    /// <param name="structure">The NLP's stages and their plans.</param>
    /// <param name="integration">The error scales, and the meshes to begin with.</param>
    /// <param name="team">Says which scenarios each group has.</param>
    /// <param name="arena">Holds the memory.</param>
    /// <param name="isGaussNewton">Whether the Hessians of misfits leave out the terms that their residuals multiply.</param>
    public TranscribedProgram(NlpStructure structure, IntegratorSettings integration, Team<T> team, Arena arena, bool isGaussNewton = false)
    {
        this.structure = structure;
        this.team = team;
        Meshes = integration.Meshes!;
        data = arena.Slabs<T>(team.Groups, structure.Data.Length);
        readData = ReadData;
        ReadData();
        IsGaussNewton = isGaussNewton;
        VariableBounds = [.. structure.Decisions.Select(decision => decision.Bounds)];
        RowBounds = [.. structure.Rows.Select(row => row.Bounds)];

        // The solver takes the plain mean across scenarios. The worst case does not care for weights.
        var scenarios = structure.Spec.Scenarios;
        T* weights = arena.Allocate<T>(team.Groups);
        bool isWeighted = structure.Spec.Goal!.Risk.Kind != RiskKind.WorstCase;
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
            ((double*)weights)[lane] = isWeighted ? scenarios.Weights[Math.Min(lane, scenarios.Count - 1)] * team.Scenarios : 1;
        long operations = structure
            .Plans.Index()
            .Sum(plan => plan.Item.Calls.Sum(call => structure.Functions[call.Function].Operations(MeshOf(plan.Index))));
        (split, int workers) = team.Divide(structure.Plans.Length, operations);
        objectives = arena.Allocate<T>(structure.Plans.Length);
        runPart = part => objectives[part.First] = evaluators![part.Worker].Run(part, common);
        evaluators =
        [
            .. Enumerable
                .Range(0, workers)
                .Select(_ => new Evaluator(
                    this,
                    weights,
                    new(structure.Table.Arguments, structure.Spec.Instance, integration.ErrorScales, arena)
                )),
        ];
    }

    public BlockLayout Layout => structure.Layout;

    public ProgramFacts Facts =>
        new(
            [.. structure.Decisions.Select(decision => decision.Key.ScaleGroup)],
            [.. structure.Decisions.Select(decision => decision.IsFree)],
            VariableBounds,
            RowBounds,
            IsLeastSquares: structure.Spec.Fit is not null
        );

    public bool IsGaussNewton { get; set; }

    public Bounds[] VariableBounds { get; }

    public Bounds[] RowBounds { get; }

    /// <summary>The steps across each segment.</summary>
    public Mesh[] Meshes { get; set; }

    /// <summary>Takes up the problem's given numbers as they are now.</summary>
    public void ReadData() => team.Run(readData);

    public BlockPattern Pattern() => structure.Pattern();

    public T Evaluate(int worker, int group, T* variables, T* rows) => Run(worker, group, new() { Variables = variables, Rows = rows });

    public T Differentiate(int worker, int group, T* variables, double objectiveFactor, T* multipliers, T* rows, T* jacobian, T* hessian) =>
        Run(
            worker,
            group,
            new()
            {
                Variables = variables,
                ObjectiveFactor = objectiveFactor,
                Multipliers = multipliers,
                Rows = rows,
                Jacobian = jacobian,
                Hessian = hessian,
            }
        );

    /// <summary>As <see cref="Differentiate"/>, for some stages only. What belongs to the others is left as it is.</summary>
    public T DifferentiateStages(bool[] wanted, in Group<T> group, T* variables, T* multipliers, T* rows, T* jacobian, T* hessian) =>
        Run(
            group.Worker,
            group.Index,
            new()
            {
                Variables = variables,
                ObjectiveFactor = 1,
                Multipliers = multipliers,
                Rows = rows,
                Jacobian = jacobian,
                Hessian = hessian,
                Wanted = wanted,
            }
        );

    [MethodImpl(Jit.Inline)]
    private Mesh MeshOf(int stage) => stage < Meshes.Length ? Meshes[stage] : Mesh.Whole;

    [MethodImpl(Jit.Hot)]
    private T Run(int worker, int group, in Request request)
    {
        int stages = structure.Plans.Length;
        if (split is null)
            return evaluators[worker].Run(Part.Whole(worker, group, stages), request);
        common = request;
        split.Run(runPart);
        T objective = default;
        for (int k = 0; k < stages; k++)
            objective += objectives[k];
        return objective;
    }

    [MethodImpl(Jit.Hot)]
    private void ReadData(in Group<T> group)
    {
        foreach (var given in structure.Data)
            for (int lane = 0; lane < T.Count; lane++)
                Lane.At(ref data[group.Index][given.Index], lane) = given.Datum!(team.ScenarioOf(group.Index, lane));
    }

    /// <summary>The arguments of an evaluation. Derivatives are wanted where there is room for them.</summary>
    private struct Request
    {
        public T* Variables;
        public double ObjectiveFactor;
        public T* Multipliers;
        public T* Rows;
        public T* Jacobian;
        public T* Hessian;

        /// <summary>Which stages; null for all.</summary>
        public bool[]? Wanted;
    }

    /// <summary>One worker's functions and scratch.</summary>
    private sealed class Evaluator
    {
        private readonly TranscribedProgram<T> program;
        private readonly Workspace<T> workspace;
        private readonly Function<T>[] functions;
        private readonly int[] valueCounts;
        private readonly Decision[] parameters;
        private readonly (int Slot, double Value)[] pinned;

        /// <summary>For each stage, where the objective's gradient stands among the Jacobian's values.</summary>
        private readonly int[][] gradients;
        private readonly T* scenarioWeights;
        private readonly T* local;
        private readonly T* sums;
        private readonly T* rowWeights;
        private readonly T* values;
        private readonly T* weights;
        private readonly T* slopes;
        private readonly T* curvatures;

        public Evaluator(TranscribedProgram<T> program, T* scenarioWeights, Workspace<T> workspace)
        {
            var structure = program.structure;
            var shapes = structure.Functions;
            var model = structure.Spec.Model;
            this.program = program;
            this.workspace = workspace;
            functions = [.. shapes.Select(shape => shape.Create(workspace))];
            this.scenarioWeights = scenarioWeights;
            valueCounts = [.. shapes.Select(shape => shape.Rows)];
            parameters = [.. structure.Table.Free.Where(decision => decision.Key.ScaleGroup >= model.Layout.Varying.End)];
            pinned =
            [
                .. model
                    .Layout.Parameters.Where(slot => structure.Spec.IsFree(slot) && !structure.Spec.IsDecided(slot))
                    .Select(slot => (slot, model.Quantities[slot].Min)),
            ];
            gradients =
            [
                .. structure.Plans.Select(plan =>
                    plan.Stage.JacobianEntries.Where(entry => entry.Row == plan.Stage.ObjectiveRow).Select(entry => entry.Index).ToArray()
                ),
            ];
            int Largest(Func<FunctionShape, int> size) => shapes.Select(size).DefaultIfEmpty().Max();
            int rows = structure.Plans.Max(plan => plan.Rows.Length) + 1;
            local = workspace.Allocate(structure.Plans.Max(plan => plan.Variables.Length + plan.Givens.Length) + 1);
            sums = workspace.Allocate(rows);
            rowWeights = workspace.Allocate(rows);
            values = workspace.Allocate(Largest(shape => shape.Rows));
            weights = workspace.Allocate(Largest(shape => shape.Rows));
            slopes = workspace.Allocate(Largest(shape => shape.JacobianLength));
            curvatures = workspace.Allocate(Largest(shape => shape.HessianLength));
        }

        [MethodImpl(Jit.Hot)]
        public T Run(in Part part, in Request request)
        {
            T* variables = request.Variables,
                multipliers = request.Multipliers,
                rows = request.Rows,
                jacobian = request.Jacobian,
                hessian = request.Hessian;
            Begin(part, variables);
            var plans = program.structure.Plans;
            T objective = default,
                weight = scenarioWeights[part.Group];
            for (int k = part.First; k < part.End; k++)
            {
                if (request.Wanted?[k] == false)
                    continue;
                var plan = plans[k];
                var stage = plan.Stage;
                var mesh = program.MeshOf(k);
                int[] rowIndices = plan.Rows;
                Gather(plan, variables);
                if (jacobian == null)
                {
                    foreach (var call in plan.Calls)
                        Evaluate(call, mesh);
                }
                else
                {
                    for (int i = 0; hessian != null && i < rowIndices.Length; i++)
                        rowWeights[i] = program.IsGaussNewton ? default : multipliers[rowIndices[i]];
                    rowWeights[rowIndices.Length] = weight * T.Broadcast(request.ObjectiveFactor);
                    Differentiate(plan, mesh, jacobian + stage.Offsets.Jacobian, hessian == null ? null : hessian + stage.Offsets.Hessian);
                    foreach (int index in gradients[k])
                        jacobian[stage.Offsets.Jacobian + index] *= weight;
                }

                for (nint i = 0; i < stage.Defects; i++)
                    sums[i] -= variables[stage.FirstNext + i];
                for (int i = 0; i < rowIndices.Length; i++)
                    rows[rowIndices[i]] = sums[i];
                objective += sums[rowIndices.Length];
            }

            return weight * objective;
        }

        [MethodImpl(Jit.Inline)]
        private static void Spread(Link[] links, T* source, T* target)
        {
            foreach (ref readonly var link in links.AsSpan())
                target[link.To] = T.MultiplyAdd(T.Broadcast(link.Factor), source[link.From], target[link.To]);
        }

        [MethodImpl(Jit.Hot)]
        private void Begin(in Part part, T* variables)
        {
            workspace.Enter(part.Group, part.History);
            workspace.IsGaussNewton = program.IsGaussNewton;
            program.structure.Spec.Scenarios.Load(workspace.Values, part.Group * T.Count);
            foreach (var parameter in parameters)
                workspace.Values[parameter.Key.ScaleGroup] = variables[parameter.Index];
            foreach (var (slot, value) in pinned)
                workspace.Values[slot] = T.Broadcast(value);
            foreach (var function in functions)
                function.SetParameters();
        }

        [MethodImpl(Jit.Inline)]
        private void Gather(StagePlan plan, T* variables)
        {
            T* next = local;
            foreach (int variable in plan.Variables)
                *next++ = variables[variable];
            foreach (int given in plan.Givens)
                *next++ = program.data[workspace.Group][given];
            *next = T.Broadcast(1);
            Vectors.Clear(sums, plan.Rows.Length + 1);
            Spread(plan.Linear, local, sums);
        }

        [MethodImpl(Jit.Inline)]
        private void Bind(CallPlan call)
        {
            T sum = default;
            T* arguments = workspace.Values;
            int last = -1;
            foreach (ref readonly var link in call.Arguments.AsSpan())
            {
                sum = T.MultiplyAdd(T.Broadcast(link.Factor), local[link.From], link.To == last ? sum : default);
                arguments[last = link.To] = sum;
            }
        }

        [MethodImpl(Jit.Inline)]
        private void Evaluate(CallPlan call, Mesh mesh)
        {
            Bind(call);
            functions[call.Function].Evaluate(mesh, values);
            Spread(call.Uses, values, sums);
        }

        [MethodImpl(Jit.Hot)]
        private void Differentiate(StagePlan plan, Mesh mesh, T* jacobian, T* hessian)
        {
            var lengths = plan.Lengths;
            Vectors.Clear(jacobian, lengths.Jacobian);
            if (hessian != null)
                Vectors.Clear(hessian, lengths.Hessian);
            foreach (var link in plan.Slopes)
                jacobian[link.To] += T.Broadcast(link.Factor);
            foreach (var call in plan.Calls)
            {
                Bind(call);
                bool curved = hessian != null && call.Hessian.Length > 0;
                if (curved)
                {
                    Vectors.Clear(weights, valueCounts[call.Function]);
                    foreach (var use in call.Uses)
                        weights[use.From] = T.MultiplyAdd(T.Broadcast(use.Factor), rowWeights[use.To], weights[use.From]);
                }

                functions[call.Function].Differentiate(mesh, curved ? weights : null, values, slopes, curvatures);
                Spread(call.Uses, values, sums);
                Spread(call.Jacobian, slopes, jacobian);
                if (curved)
                    Spread(call.Hessian, curvatures, hessian);
            }
        }
    }
}
