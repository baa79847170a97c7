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
    /// <summary>Wider lanes need more memory and more code, so they must cut the counted operations by at least this factor.</summary>
    private const double MinBundlingGain = 1.5;

    private readonly NlpStructure structure;
    private readonly Team<T> team;
    private readonly Pass<T> readData;
    private readonly Bundle[] bundles;
    private readonly StageEvaluator<T>[] evaluators;
    private readonly Split? split;
    private readonly Action<Part> runPart;

    /// <summary>With a split: the objective of the part that begins at each bundle, and what all parts are asked for.</summary>
    private readonly T* objectives;
    private Request<T> common;

    /// <param name="structure">The NLP's stages and their plans.</param>
    /// <param name="integration">The error scales, and the meshes to begin with.</param>
    /// <param name="team">Says which scenarios each group has.</param>
    /// <param name="arena">Holds the memory.</param>
    /// <param name="isGaussNewton">Whether the Hessians of misfits leave out the terms that their residuals multiply.</param>
    /// <param name="lanes">The width of the functions: the group's, or a greater one up to 8. Null to suit the program.</param>
    public TranscribedProgram(
        NlpStructure structure,
        IntegratorSettings integration,
        Team<T> team,
        Arena arena,
        bool isGaussNewton = false,
        int? lanes = null
    )
    {
        this.structure = structure;
        this.team = team;
        Meshes = integration.Meshes!;
        Facts = structure.Facts with
        {
            RowCurvatureWork = CurvatureWork.OfRows(structure, MeshOf),
            Weights = structure.Spec.Scenarios.Weights,
        };
        Data = arena.Slabs<T>(team.Groups, structure.Data.Length);
        readData = ReadData;
        ReadData();
        IsGaussNewton = isGaussNewton;

        // The solver takes the plain mean across scenarios. The worst case does not care for weights.
        var scenarios = structure.Spec.Scenarios;
        T* weights = arena.Allocate<T>(team.Groups);
        bool isWeighted = !structure.Spec.Goal!.Risk.IsOnly(Modeling.RiskKind.WorstCase) || structure.Spec.HasChances;
        for (int lane = 0; lane < team.Groups * T.Count; lane++)
            ((double*)weights)[lane] = isWeighted ? scenarios.Weights[Math.Min(lane, scenarios.Count - 1)] * team.Scenarios : 1;
        ScenarioWeights = weights;

        int size = lanes / T.Count ?? BundleSize();
        bundles = Bundle.Of(structure, size);
        (split, int workers) = team.Divide(bundles.Length, Operations(bundles));
        objectives = arena.Allocate<T>(bundles.Length);

        // An evaluator's memory grows with its lanes. So with more threads than bundles, each bundle has one and not each thread.
        bool isPerBundle = split is not null && bundles.Length < workers;
        runPart = part => objectives[part.First] = evaluators![isPerBundle ? part.First : part.Worker].Run(part, common);
        evaluators = new StageEvaluator<T>[isPerBundle ? bundles.Length : workers];
        for (int i = 0; i < evaluators.Length; i++)
            evaluators[i] =
                size == 1 ? Evaluator<T>()
                : size * T.Count == Lanes8.Count ? Evaluator<Lanes8>()
                : size * T.Count == Lanes4.Count ? Evaluator<Lanes4>()
                : Evaluator<Lanes2>();

        StageEvaluator<T> Evaluator<TWide>()
            where TWide : unmanaged, ILanes<TWide> =>
            new StageEvaluator<T, TWide>(
                this,
                structure,
                bundles,
                new(structure.Table.Arguments, structure.Spec.Instance, integration.ErrorScales, arena)
            );
    }

    public NlpStructure Structure => structure;

    public BlockLayout Layout => structure.Layout;

    public ProgramFacts Facts { get; }

    public bool IsGaussNewton { get; set; }

    public Bounds[] VariableBounds => structure.Facts.VariableBounds;

    public Bounds[] RowBounds => structure.Facts.RowBounds;

    /// <summary>The steps across each segment.</summary>
    public Mesh[] Meshes { get; set; }

    /// <summary>For each group, what its objectives are multiplied by.</summary>
    public T* ScenarioWeights { get; }

    /// <summary>For each group, the problem's given numbers.</summary>
    public Slabs<T> Data { get; }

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

    /// <summary>Fills what the request has room for, and returns the objective.</summary>
    [MethodImpl(Jit.Hot)]
    public T Run(int worker, int group, in Request<T> request)
    {
        if (split is null)
            return evaluators[worker].Run(Part.Whole(worker, group, bundles.Length), request);
        common = request;
        split.Run(runPart);
        T objective = default;
        for (int k = 0; k < bundles.Length; k++)
            objective += objectives[k];
        return objective;
    }

    [MethodImpl(Jit.Inline)]
    public Mesh MeshOf(int stage) => stage < Meshes.Length ? Meshes[stage] : Mesh.Whole;

    /// <summary>The calls among the pending places of a bundle that can share one vector with the first of them, as bits.</summary>
    [MethodImpl(Jit.Inline)]
    public int Companions(Bundle bundle, JointCall call, int pending)
    {
        if (structure.Functions[call.Function].MixesMeshes)
            return pending;
        var mesh = MeshOf(bundle.First + int.TrailingZeroCount(pending));
        int alike = 0;
        for (int place = 0; place < bundle.Count; place++)
            alike |= MeshOf(bundle.First + place).HasStepsOf(mesh) ? 1 << place : 0;
        return alike & pending;
    }

    /// <summary>The number of stages that share a vector: as many as fill the lanes that a lone group leaves empty.</summary>
    private int BundleSize()
    {
        int size = LaneWidth.Widest / T.Count;
        if (team.Groups > 1 || size <= 1)
            return 1;
        long bundled = Operations(Bundle.Of(structure, size));
        return bundled > 0 && MinBundlingGain * bundled <= Operations(Bundle.Of(structure, 1)) ? size : 1;
    }

    private long Operations(Bundle[] all)
    {
        long sum = 0;
        foreach (var bundle in all)
        foreach (var call in bundle.Calls)
        {
            for (int pending = call.Places; pending != 0; pending &= ~Companions(bundle, call, pending))
                sum += structure.Functions[call.Function].Operations(MeshOf(bundle.First + int.TrailingZeroCount(pending)));
        }

        return sum;
    }

    [MethodImpl(Jit.Hot)]
    private void ReadData(in Group<T> group)
    {
        foreach (var given in structure.Data)
            for (int lane = 0; lane < T.Count; lane++)
                Lane.At(ref Data[group.Index][given.Index], lane) = given.Datum!(structure.Spec, team.ScenarioOf(group.Index, lane));
    }
}
