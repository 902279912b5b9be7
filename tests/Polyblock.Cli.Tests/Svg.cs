using System.Xml.Linq;

namespace Polyblock.Cli.Tests;

internal static class Svg
{
    /// <summary>The pieces of text in a picture, which must be well-formed XML.</summary>
    public static string[] Labels(string svg) =>
        [.. XDocument.Parse(svg).Descendants().Where(element => element.Name.LocalName == "text")
            .Select(text => text.Value.Trim())];
}
