using ModelDsl.Benchmarks.Control;
using ModelDsl.Benchmarks.Generation;
using ModelDsl.Benchmarks.PublicSets;
using ModelDsl.Benchmarks.Solving;
using ModelDsl.Benchmarks.Speed;

if (args is [Isolated.Flag, var trial])
{
    Isolated.RunHere(trial);
    return 0;
}

if (args is [RanksBenchmark.Flag])
{
    RanksBenchmark.RunHere();
    return 0;
}

if (args is [PublicSetsBenchmark.Command, .. var rest])
    return PublicSetsBenchmark.Run(rest);

var (names, paths) = (new List<string>(), new Dictionary<string, string>());
for (int i = 0; i < args.Length; i++)
{
    if (Peers.Options.Contains(args[i]) && i + 1 < args.Length)
        paths[args[i]] = Path.GetFullPath(args[++i]);
    else
        names.Add(args[i]);
}

var speed = new SpeedBenchmark(new(paths));
var benchmarks = new OrderedDictionary<string, Action>
{
    ["speed"] = speed.Run,
    ["ipopt"] = speed.AgainstIpopt,
    ["fastest"] = speed.AgainstFastest,
    ["casadi"] = speed.AgainstCasadi,
    ["air"] = SpeedBenchmark.Air,
    ["scaling"] = SpeedBenchmark.Scaling,
    ["iterations"] = IterationBenchmark.Run,
    ["batch"] = BatchBenchmark.Run,
    ["design"] = DesignBenchmark.Run,
    ["chance"] = ChanceBenchmark.Run,
    ["solvers"] = SolverBenchmark.Run,
    ["large"] = LargeBenchmark.Run,
    ["fits"] = FitBenchmark.Run,
    ["correction"] = CorrectionBenchmark.Run,
    ["loop"] = LoopBenchmark.Run,
    ["rough-plant"] = RoughPlantBenchmark.Run,
    ["delays"] = DelayBenchmark.Run,
    ["phases"] = PhasesBenchmark.Run,
    ["switches"] = SwitchBenchmark.Run,
    ["ranks"] = RanksBenchmark.Run,
    ["hundred-thousand"] = BatchBenchmark.RunHundredThousand,
    ["generation"] = GenerationBenchmark.Run,
    ["editor"] = EditorBenchmark.Run,
    ["many"] = ManySolvesBenchmark.Run,
};

if (names.Find(name => !benchmarks.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no benchmark '{unknown}'. Name any of {string.Join(", ", benchmarks.Keys)}; the default is speed. "
            + $"{string.Join(", ", Peers.Options)} each take a program's path. "
            + $"{PublicSetsBenchmark.Command} comes first, and takes arguments of its own."
    );
    return 2;
}

if (paths.Values.FirstOrDefault(path => !File.Exists(path)) is { } missing)
{
    Console.Error.WriteLine($"There is no program {missing}.");
    return 2;
}

foreach (string name in names.DefaultIfEmpty("speed"))
    benchmarks[name]();
return 0;
